import { type Command, Option } from "commander";
import { ROLES, type Role } from "../../api/roles.js";
import { print } from "../../output/print.js";
import { printTokens } from "../../output/printers/tokens.js";
import { tableOfRecords } from "../../output/tables/tables.js";
import { withSettings } from "../arguments/options.js";
import { show, withWarehouse } from "../connection.js";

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
        async (warehouse, { format }) => {
          const created = await warehouse.createToken({ name, role });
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
    .action((_, command: Command) => show(command, printTokens, (warehouse) => warehouse.listTokens({})));
  parent
    .command("revoke")
    .description("refuse a token from now on")
    .argument("<name>", "the token")
    .action((name: string, _, command: Command) =>
      show(command, printTokens, (warehouse) => warehouse.revokeToken({ name })),
    );
}
