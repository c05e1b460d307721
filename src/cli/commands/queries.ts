import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { BOTH_SIDES, maySumBothSides } from "../../cube/both-sides.js";
import { WirecubeError } from "../../errors.js";
import { type Format, printDiagnostic } from "../../output/print.js";
import { type ActionFlags, actionOptions, withActionFlags } from "../arguments/options.js";
import { withWarehouse } from "../connection.js";
import { STDIN } from "../io/input-files.js";
import { writeToStdout } from "../io/output-file.js";
import type { Connection } from "../remote/connection-types.js";

const LANGUAGES = {
  sql: {
    summary: "run one read-only SELECT",
    description:
      "Run one read-only SELECT over the views traffic and capture_counters. DESCRIBE traffic lists its columns.",
  },
  mdx: {
    summary: "query a cube, or edit it in a scenario",
    description: "Run an MDX SELECT, DRILLTHROUGH or UPDATE CUBE on the cube [Traffic] or [Capture].",
  },
};

/** A statement saved by a Windows editor may be UTF-16, or start with a byte-order mark. */
async function readStatement(): Promise<string> {
  const { TextDecoding } = await import("../../ingest/tables/readers/text-decoding.js");
  const bytes = await buffer(process.stdin);
  const decoding = new TextDecoding(bytes);
  return decoding.text(Buffer.from(decoding.toBytes(bytes))).replace(/^\ufeff/, "");
}

/** The statement's line, with a mark under the place. */
function pointingAt(statement: string, error: unknown): unknown {
  if (!(error instanceof WirecubeError && error.place)) return error;
  const line = [...(statement.split(/\r\n|\r|\n/)[error.place.line - 1] ?? "").replaceAll("\t", " ")];
  const start = Math.max(0, error.place.column - 60);
  const excerpt = `  ${line.slice(start, start + 110).join("")}\n  ${" ".repeat(error.place.column - 1 - start)}^`;
  return new WirecubeError(error.code, `${error.message}\n${excerpt}`, error.place);
}

type Flags = ActionFlags & { readonly scenario?: string };

async function run(
  warehouse: Connection,
  language: "sql" | "mdx",
  statement: string,
  flags: Flags,
  format: Format,
): Promise<void> {
  const { scenario } = flags;
  if (language === "sql" && maySumBothSides(statement) && (await warehouse.about({})).twoSidedSensors?.length)
    printDiagnostic("note", BOTH_SIDES);
  const isForPeople = format === "table" || (format === "json" && process.stdout.isTTY);
  if (isForPeople || (language === "mdx" && (await import("../../mdx/parse.js")).isEdit(statement))) {
    const { printResult } = await import("../../output/printers/result.js");
    return printResult(format, await warehouse[language]({ ...actionOptions(flags), statement, scenario }));
  }
  await writeToStdout(async (write) => {
    await warehouse.writeResult(write, { language, statement, format, scenario });
    if (format === "json") await write(Buffer.from("\n"));
  });
}

export function addQueries(program: Command): void {
  for (const language of ["sql", "mdx"] as const) {
    const command = program
      .command(language)
      .summary(LANGUAGES[language].summary)
      .description(LANGUAGES[language].description)
      .argument("<statement>", "the statement, or - to read it from standard input")
      .option("--scenario <name>", "run it in a scenario instead of on actuals")
      .action(async (given: string, flags: Flags) => {
        const statement = given === STDIN ? await readStatement() : given;
        try {
          await withWarehouse(command, (warehouse, { format }) => run(warehouse, language, statement, flags, format));
        } catch (error) {
          throw pointingAt(statement, error);
        }
      });
    if (language === "mdx")
      withActionFlags(
        command
          .optionsGroup("Options for UPDATE CUBE:")
          .option("--dry-run", "report what would happen, and change nothing"),
      );
  }
}
