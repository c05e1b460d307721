import { formatAmount } from "../cube/units.js";
import { WirecubeError } from "../errors.js";
import { isEdit } from "../mdx/parse.js";
import type { SqlResult } from "../store/sql-result.js";
import type { RowConsumer } from "../store/store.js";
import { CellSet } from "./cell-set.js";
import { createEncoder, type ResultFormat } from "./encoding/encoder.js";
import { type ByteSink, writeRows } from "./encoding/write-rows.js";
import { withDeadline } from "./evaluation/deadline.js";
import { runQuery } from "./evaluation/tasks.js";
import { type ExportOptions, exportStatement } from "./export.js";
import type { Planner } from "./planner.js";
import type { EditOptions, MdxResult } from "./results.js";
import type { Workings } from "./workings.js";

/** For results that are held whole. A stream has no such limits. */
export const MAX_SQL_ROWS = 1_000_000;
export const MAX_JSON_BYTES = 500e6;

const STREAM_INSTEAD = "Group it, add WHERE or LIMIT, or ask for CSV or Arrow, which have no limit.";

/** A query whose result is wanted as bytes. */
export interface Question {
  readonly language: "sql" | "mdx";
  readonly statement: string;
  readonly format: ResultFormat;
}

interface Selecting {
  readonly isStreamed: boolean;
  readonly timeLimit?: number;
}

/** Runs SQL and MDX on actuals or a scenario. */
export class Statements {
  constructor(
    private readonly workings: Workings,
    private readonly planner: Planner,
  ) {}

  async sql(statement: string, scenario: string | undefined, signal?: AbortSignal): Promise<SqlResult> {
    const pieces: SqlResult[] = [];
    await this.#select(statement, scenario, signal, { isStreamed: false }, (piece) => void pieces.push(piece));
    return { columns: pieces[0]?.columns ?? [], rows: pieces.flatMap(({ rows }) => rows) };
  }

  async mdx(text: string, scenario: string | undefined, options: EditOptions): Promise<MdxResult> {
    const { planner, workings } = this;
    if (isEdit(text)) return planner.edit(scenario, text, options);
    const result = await workings.readHere(scenario, options.signal, (environment) => runQuery(environment, text));
    return "axes" in result ? new CellSet(result, (name, edit, given) => planner.edit(name, [edit], given)) : result;
  }

  async answer(
    write: ByteSink,
    { language, statement, format }: Question,
    scenario: string | undefined,
    signal?: AbortSignal,
  ): Promise<void> {
    if (language === "mdx") {
      await write(await this.workings.read(scenario, signal, ["query", statement, format]));
      return;
    }
    const select = (isStreamed: boolean) => (consume: RowConsumer) =>
      this.#select(statement, scenario, signal, { isStreamed }, consume);
    const encoder = await createEncoder(format);
    if (format !== "json") await writeRows(encoder, select(true), write);
    else for (const bytes of await heldWhole((hold) => writeRows(encoder, select(false), hold))) await write(bytes);
  }

  /** Writes one row for each atomic cell, and counts them. It has no limit on rows or time. */
  async export(
    write: ByteSink,
    options: ExportOptions,
    scenario: string | undefined,
    signal?: AbortSignal,
  ): Promise<number> {
    const statement = exportStatement(this.workings.store.model, options);
    const selecting = { isStreamed: true, timeLimit: Infinity };
    const select = (consume: RowConsumer) => this.#select(statement, scenario, signal, selecting, consume);
    return writeRows(await createEncoder(options.format), select, write);
  }

  #select(
    statement: string,
    scenario: string | undefined,
    outer: AbortSignal | undefined,
    { isStreamed, timeLimit = this.workings.timeLimit }: Selecting,
    consume: RowConsumer,
  ): Promise<void> {
    const { workings } = this;
    let count = 0;
    const select = (confirm: () => void) =>
      withDeadline(timeLimit, outer, ({ signal, pausedFor }) => {
        const take = (piece: SqlResult) => {
          confirm();
          count += piece.rows.length;
          if (!isStreamed && count > MAX_SQL_ROWS) throw tooLarge(`${MAX_SQL_ROWS.toLocaleString("en")} rows`);
          // Encoding is done when `consume` returns. The wait for a slow reader does not use up the query's time.
          return pausedFor(consume(piece));
        };
        return workings.store.select(statement, workings.view(scenario).snapshot, take, {
          signal,
          enough: isStreamed ? undefined : MAX_SQL_ROWS + 1,
        });
      });
    const slots = isStreamed ? workings.streams : workings.queries;
    return workings.whileOpen(() => slots.run(outer, () => workings.rewrites.steady(select)));
  }
}

function tooLarge(limit: string): WirecubeError {
  return new WirecubeError("limit_exceeded", `The result has more than ${limit}. ${STREAM_INSTEAD}`);
}

/** So that a result past a limit is refused before any of it has gone out. */
async function heldWhole(produce: (write: ByteSink) => Promise<unknown>): Promise<Uint8Array[]> {
  const held: Uint8Array[] = [];
  let size = 0;
  await produce((bytes) => {
    size += bytes.length;
    if (size > MAX_JSON_BYTES) throw tooLarge(formatAmount(MAX_JSON_BYTES, "bytes"));
    held.push(bytes);
  });
  return held;
}
