import { EXPORT_FORMATS, type ResultFormat } from "../../api/media-types.js";
import { formatAmount } from "../../cube/units.js";
import { WirecubeError } from "../../errors.js";
import { isEdit } from "../../mdx/parse.js";
import type { Grid } from "../../mdx/select.js";
import { createEncoder } from "../../output/formats/encode.js";
import type { ByteSink } from "../../output/formats/encoder.js";
import { writeRows } from "../../output/formats/write-rows.js";
import type { SqlResult } from "../../store/sql-result.js";
import type { RowConsumer } from "../../store/store.js";
import type { Cancellable, ExportOptions } from "../options.js";
import { findCube } from "../reports/metadata.js";
import type { ChangeReport, EditOptions } from "../scenarios/changes.js";
import type { ScenarioManager } from "../scenarios/scenario-manager.js";
import { withDeadline } from "./deadline.js";
import type { Instance } from "./instance.js";
import { runQuery } from "./tasks.js";

/** For results that are held whole. A stream has no such limits. */
export const MAX_SQL_ROWS = 1_000_000;
export const MAX_JSON_BYTES = 500e6;

const STREAM_INSTEAD = "Group it, add WHERE or LIMIT, or ask for CSV or Arrow, which have no limit.";

/** A query whose result is wanted as bytes. */
export interface QueryRequest {
  readonly language: "sql" | "mdx";
  readonly statement: string;
  readonly format: ResultFormat;
}

type InScenario = Cancellable & { readonly scenario?: string };

interface SelectMode {
  readonly isStreamed: boolean;
  readonly timeLimit?: number;
}

/** Runs SQL and MDX on actuals or a scenario. */
export class QueryRunner {
  constructor(
    private readonly instance: Instance,
    private readonly manager: ScenarioManager,
  ) {}

  async sql(statement: string, scenario: string | undefined, signal?: AbortSignal): Promise<SqlResult> {
    const pieces: SqlResult[] = [];
    await this.#select(statement, scenario, signal, { isStreamed: false }, (piece) => void pieces.push(piece));
    return { columns: pieces[0]?.columns ?? [], rows: pieces.flatMap(({ rows }) => rows) };
  }

  async mdx(
    text: string,
    scenario: string | undefined,
    options: EditOptions,
  ): Promise<Grid | SqlResult | ChangeReport> {
    if (isEdit(text)) return this.manager.edit(scenario, text, options);
    return this.instance.readInPlace(scenario, options.signal, (environment) => runQuery(environment, text));
  }

  async writeResult(
    write: ByteSink,
    { language, statement, format, scenario, signal }: QueryRequest & InScenario,
  ): Promise<void> {
    if (language === "mdx") {
      await write(await this.instance.read(scenario, signal, ["query", statement, format]));
      return;
    }
    const select = (isStreamed: boolean) => (consume: RowConsumer) =>
      this.#select(statement, scenario, signal, { isStreamed }, consume);
    const encoder = await createEncoder(format);
    if (format !== "json") await writeRows(encoder, select(true), write);
    else for (const bytes of await heldWhole((hold) => writeRows(encoder, select(false), hold))) await write(bytes);
  }

  /** Writes one row for each atomic cell, and counts them. It has no limit on rows or time. */
  async export(write: ByteSink, { format, cube, scenario, signal }: ExportOptions & InScenario): Promise<number> {
    if (!EXPORT_FORMATS.includes(format)) {
      const choices = EXPORT_FORMATS.join(", ");
      throw new WirecubeError("invalid_argument", `There is no export as ${format}. Use one of ${choices}.`);
    }
    const statement = `SELECT * FROM ${findCube(this.instance.store.model, cube).view}`;
    const selecting = { isStreamed: true, timeLimit: Infinity };
    const select = (consume: RowConsumer) => this.#select(statement, scenario, signal, selecting, consume);
    return writeRows(await createEncoder(format), select, write);
  }

  #select(
    statement: string,
    scenario: string | undefined,
    outer: AbortSignal | undefined,
    { isStreamed, timeLimit = this.instance.timeLimit }: SelectMode,
    consume: RowConsumer,
  ): Promise<void> {
    const { instance } = this;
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
        return instance.store.select(statement, instance.view(scenario).snapshot, take, {
          signal,
          enough: isStreamed ? undefined : MAX_SQL_ROWS + 1,
        });
      });
    const read = () => instance.rewrites.read(select);
    return instance.whileOpen(() =>
      isStreamed ? instance.streams.run(outer, read) : instance.queries.heavy(outer, read),
    );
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
