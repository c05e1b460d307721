import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { BOTH_SIDES, maySumBothSides } from "../../cube/both-sides.js";
import { WirecubeError } from "../../errors.js";
import { type Connection, withWarehouse } from "../connection.js";
import { STDIN } from "../input-files.js";
import { type ActionFlags, actionOptions, withActionFlags } from "../options.js";
import { writeToStdout } from "../output-file.js";
import { complain, type Format } from "../print.js";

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
  const { TextDecoding } = await import("../../ingest/tables/text-decoding.js");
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
  if (language === "sql" && warehouse.twoSidedSensors.length > 0 && maySumBothSides(statement))
    complain("note", BOTH_SIDES);
  const isForPeople = format === "table" || (format === "json" && process.stdout.isTTY);
  if (isForPeople || (language === "mdx" && (await import("../../mdx/parse.js")).isEdit(statement))) {
    const { printResult } = await import("../print-result.js");
    return printResult(format, await warehouse[language](statement, { ...actionOptions(flags), scenario }));
  }
  await writeToStdout(async (write) => {
    await warehouse.answer(write, { language, statement, format, scenario });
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
