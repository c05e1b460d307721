import { type Command, Option } from "commander";
import { layOut } from "../../output/text-table.js";
import { tableOfRecords } from "../../warehouse/encoding/tables.js";
import { ROLES, type Role, type Token } from "../../warehouse/tokens.js";
import { withWarehouse } from "../connection.js";
import { withSettings } from "../options.js";
import { type Format, print, timeShown } from "../print.js";

function printTokens(format: Format, json: Token | Token[]): Promise<void> {
  const tokens = [json].flat();
  return print(format, {
    json,
    rows: () => tableOfRecords(tokens, ["name", "role", "createdAt", "revokedAt"]),
    text: () =>
      layOut(
        [["Token", "Role", "Created (UTC)", "Revoked"]],
        tokens.map(({ name, role, createdAt, revokedAt }) => [name, role, timeShown(createdAt), timeShown(revokedAt)]),
        () => false,
      ),
  });
}

export function addToken(program: Command): void {
  const parent = program.command("token").description("say who may use the server");
  const create = parent
    .command("create")
    .summary("create a token, and show its secret this once")
    .description("Create a token, and show its secret this once. From then on the server asks every client for one.")
    .argument("<name>", "who it is for, as the scenarios' logs will show it")
    .addOption(
      new Option("--role <role>", "read queries; plan also changes scenarios; admin also changes loads and tokens")
        .choices(ROLES)
        .makeOptionMandatory(),
    )
    .action((name: string, { role }: { role: Role }, command: Command) =>
      withWarehouse(
        command,
        async ({ tokens }, { format }) => {
          const created = await tokens.create(name, role);
          process.stderr.write(
            "Keep this secret, as it cannot be shown again. Commands take it from WIRECUBE_TOKEN.\n",
          );
          await print(format, {
            json: created,
            rows: () => tableOfRecords([created], ["name", "role", "token"]),
            text: () => `${created.token}\n`,
          });
        },
        { create: true },
      ),
    );
  withSettings(create);
  parent
    .command("list")
    .description("list the tokens, without their secrets")
    .action((_, command: Command) =>
      withWarehouse(command, async ({ tokens }, { format }) => printTokens(format, await tokens.list())),
    );
  parent
    .command("revoke")
    .description("refuse a token from now on")
    .argument("<name>", "the token")
    .action((name: string, _, command: Command) =>
      withWarehouse(command, async ({ tokens }, { format }) => printTokens(format, await tokens.revoke(name))),
    );
}
