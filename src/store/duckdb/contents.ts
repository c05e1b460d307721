import type { DuckDBAppender } from "@duckdb/node-api";
import { defined } from "../../errors.js";
import type { Capacity, Contents, TablePiece } from "../contents.js";
import type { StoredValue } from "../sql/engine.js";
import { readSegments } from "../sql/segments.js";
import { COMMON_TABLES } from "../sql/tables.js";
import { api } from "./driver.js";
import { numberColumns } from "./number-columns.js";
import { readProperties, setProperty } from "./properties.js";
import { insertEvent, readEvents } from "./scenario-events.js";
import { appendValue, type Session } from "./session.js";
import { readTokens, saveToken } from "./tokens.js";
import { lastIds } from "./torn-commits.js";

const PIECE_ROWS = 250_000;

async function* piecesOf(
  session: Session,
  table: string,
  lastId: number | undefined,
  signal?: AbortSignal,
): AsyncGenerator<TablePiece> {
  const names = (await session.run(`FROM warehouse.${table} LIMIT 0`)).columnNames();
  const values = names.map((name) => (name === "time" ? session.dialect.periodStart(name, 1) : name));
  // A kill may have left rows past the last id.
  const from = session.dialect.from(table, lastId === undefined ? undefined : `load_id <= ${lastId}`);
  const [[last] = []] = await session.numbers(`SELECT coalesce(max(rowid), -1) FROM ${from}`);
  for (let first = 0; first <= Number(last); first += PIECE_ROWS) {
    const sql = `SELECT ${values} FROM ${from} AND rowid >= ${first} AND rowid < ${first + PIECE_ROWS}`;
    const result = await session.run(sql, undefined, signal);
    const hasText = result.columnTypes().some(({ typeId }) => typeId === api.DuckDBTypeId.VARCHAR);
    if (result.rowCount > 0)
      yield { table, columns: hasText ? ((await result.getColumnsJS()) as StoredValue[][]) : numberColumns(result) };
  }
}

export async function withContents(
  session: Session,
  use: (contents: Contents) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  await session.transaction(async () => {
    const { last_load: lastLoad, properties = {} } = await readProperties(session);
    const [sensors = [], links = [], speeds = []] = await session.numbers("FROM warehouse.capacities");
    const ids = lastIds(lastLoad, (await readSegments(session)).segments);
    async function* pieces() {
      for (const table of COMMON_TABLES) yield* piecesOf(session, table, ids.get(table), signal);
    }
    await use({
      lastLoad,
      properties,
      events: await readEvents(session),
      tokens: await readTokens(session),
      capacities: sensors.map((sensor, i): Capacity => [Number(sensor), Number(links[i]), Number(speeds[i])]),
      pieces: pieces(),
    });
  });
}

function appendColumns(appender: DuckDBAppender, { columns }: TablePiece): void {
  const time = columns.findIndex((_, i) => appender.columnType(i).typeId === api.DuckDBTypeId.TIMESTAMP);
  for (let row = 0; row < defined(columns[0]).length; row++) {
    for (const [i, column] of columns.entries()) {
      const value = column[row] ?? null;
      if (i === time) appender.appendTimestamp(api.timestampValue(BigInt(value ?? 0) * 1_000_000n));
      else appendValue(appender, value);
    }
    appender.endRow();
  }
}

export function appendPiece(session: Session, piece: TablePiece): Promise<void> {
  return session.append(piece.table, (appender) => appendColumns(appender, piece));
}

export async function fill(
  session: Session,
  { lastLoad, events, tokens, capacities, properties, pieces }: Contents,
): Promise<void> {
  for await (const piece of pieces) await appendPiece(session, piece);
  for (const [scenario, own] of events) for (const event of own) await insertEvent(session, scenario, event);
  for (const token of tokens) await saveToken(session, token);
  await session.insert("capacities", capacities);
  await setProperty(session, "properties", properties);
  await setProperty(session, "last_load", lastLoad);
}
