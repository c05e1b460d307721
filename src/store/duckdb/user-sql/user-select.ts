import type { Names } from "../../../cube/dimension.js";
import { type Cube, keyColumnNames } from "../../../cube/model.js";
import { defined, messageOf, WirecubeError } from "../../../errors.js";
import type { Actuals } from "../../actuals.js";
import {
  cellViews,
  LIST_VIEWS,
  listColumns,
  NAMED_TRAFFIC,
  namedColumns,
  viewNames,
} from "../../sql/read/named-views.js";
import type { SnapshotRows } from "../../sql/read/snapshot-rows.js";
import { distinctNames, LOOKUPS } from "../../sql/read/user-views.js";
import { filled, sqlFile } from "../../sql-files.js";
import type { SqlValue } from "../../sql-result.js";
import type { RowConsumer, SelectOptions } from "../../store.js";
import { api } from "../driver.js";
import { explainFailure } from "../failures.js";
import type { Session } from "../session.js";
import { toSqlValue } from "../sql-values.js";
import { checkSelect } from "./select-guard.js";
import { guardSizes, largestValue, TOO_LARGE, tooLarge } from "./size-guards.js";
import { statementFailure } from "./statement-failure.js";
import { canBeStreamed } from "./stream-hazard.js";

/** A second defence, behind the check of the statement. */
const READ_ONLY = "BEGIN TRANSACTION READ ONLY";

export interface SelectSource {
  readonly actuals: Actuals;
  readonly rows: SnapshotRows;
  /** In bytes. Without one, no value is too large. */
  readonly memoryLimit?: number;
}

function setList(session: Session, variable: string, type: string, values: readonly unknown[]): Promise<unknown> {
  return session.run(`SET VARIABLE ${variable} = from_json($1::VARCHAR, '["${type}"]')`, [JSON.stringify(values)]);
}

/** The lists that the views index. */
async function setLookups(session: Session, names: Names): Promise<void> {
  await setList(session, "names", "VARCHAR", names);
  await setList(session, "protocols", "VARCHAR", LOOKUPS.protocols);
  await setList(session, "services", "VARCHAR", LOOKUPS.services);
  await setList(session, "service_ports", "INTEGER", LOOKUPS.servicePorts);
}

async function createView(
  session: Session,
  view: string,
  cube: Cube,
  { actuals, rows }: SelectSource,
  signal?: AbortSignal,
): Promise<void> {
  const cells = await rows.atomicCells({ cube, where: [], columns: cube.stored }, signal);
  const measures = cube.stored.map((column) => `${column}::${rows.snapshot.steps ? "DOUBLE" : "BIGINT"} AS ${column}`);
  const added = view === NAMED_TRAFFIC ? await namedColumns(actuals, rows, signal) : [];
  for (const { name, texts } of added) if (texts) await setList(session, name, "VARCHAR", texts);
  const columns = [
    ...keyColumnNames(cube.dimensions),
    ...measures,
    ...added.map(({ name, sql, texts }) => `${texts ? `getvariable('${name}')[(${sql})::BIGINT]` : sql} AS ${name}`),
  ];
  await session.run(`CREATE TEMP VIEW ${view}_cells AS SELECT ${columns} FROM ${cells.from}`);
  const named = added.map(({ name }) => `, ${name}`).join("");
  await session.run(filled(sqlFile("duckdb", `views/${cube.view}.sql`), { view, named }));
}

async function createListView(session: Session, view: string, actuals: Actuals, signal?: AbortSignal): Promise<void> {
  const columns = await listColumns(actuals, view, signal);
  for (const { name, isNumber, values } of columns)
    await setList(session, `${view}_${name}`, isNumber ? "DOUBLE" : "VARCHAR", values);
  const unnested = columns.map(({ name }) => `unnest(getvariable('${view}_${name}')) AS ${name}`);
  await session.run(`CREATE TEMP VIEW ${view} AS SELECT ${unnested}`);
}

/** A failure of the user's statement, as against one of whoever takes its rows. */
async function asUsers<Result>(statement: string, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (thrown) {
    const error = explainFailure(thrown);
    throw error instanceof WirecubeError ? error : statementFailure(statement, messageOf(error));
  }
}

/** What cannot be streamed as it is goes into a temporary table first, which spills to disk. */
async function startStream(session: Session, statement: string, enough?: number) {
  const prepared = await session.connection.prepare(statement);
  const names = distinctNames(Array.from({ length: prepared.columnCount }, (_, i) => prepared.columnName(i)));
  // The driver would keep only the last of its fields.
  const unnamed = names.find((_, i) => `${prepared.columnType(i)}`.includes('STRUCT("" '));
  if (unnamed)
    throw new WirecubeError(
      "invalid_query",
      `The column ${unnamed} has fields without names. Name them, as in {'a': 1, 'b': 2}.`,
    );
  if (await canBeStreamed(session, statement)) return { names, result: await prepared.stream() };
  await session.run(`CREATE TEMP TABLE result AS FROM query($1) LIMIT ${enough ?? "ALL"}`, [statement]);
  return { names, result: await session.connection.stream("FROM temp.result") };
}

async function streamRows(session: Session, statement: string, consume: RowConsumer, enough?: number): Promise<void> {
  const { names, result } = await asUsers(statement, startStream(session, statement, enough));
  const columns = names.map((name, i) => ({ name, type: `${result.columnType(i)}` }));
  // Rows start as copies of this, which is fast, and makes even __proto__ a plain column.
  const blank: Record<string, SqlValue> = Object.fromEntries(names.map((name) => [name, null]));
  let isEmpty = true;
  for await (const chunk of result) {
    const rows = Array.from({ length: chunk.rowCount }, () => ({ ...blank }));
    for (const [i, name] of names.entries()) {
      for (const [row, value] of chunk.getColumnValues(i).entries()) defined(rows[row])[name] = toSqlValue(value);
    }
    isEmpty = false;
    await consume({ columns, rows });
  }
  // A failure in mid-stream looks like the end but for this, and only a run without streaming tells its cause.
  // EXPLAIN ANALYZE is one that keeps no rows.
  if (result.returnType === api.ResultReturnType.INVALID) {
    await session.rollBack();
    await session.run(READ_ONLY);
    await asUsers(statement, session.run(`EXPLAIN ANALYZE ${statement}`));
    throw new WirecubeError("invalid_query", "The query failed before its last row. Run it again.");
  }
  if (isEmpty) await consume({ columns, rows: [] });
}

/** Runs on a new connection, whose temporary views are the snapshot's and end with it. */
export async function runUserSelect(
  session: Session,
  statement: string,
  source: SelectSource,
  consume: RowConsumer,
  { signal, enough }: SelectOptions,
): Promise<void> {
  const { actuals } = source;
  const named = await checkSelect(session, statement, viewNames(actuals.model));
  const largest = largestValue(source.memoryLimit ?? Infinity);
  if (largest < Infinity) await guardSizes(session, named.calls, largest);
  if (named.views.size > 0) await setLookups(session, actuals.catalog.names);
  for (const [view, cube] of cellViews(actuals.model))
    if (named.views.has(view)) await createView(session, view, cube, source, signal);
  for (const view of LIST_VIEWS) if (named.views.has(view)) await createListView(session, view, actuals, signal);
  await session.run(READ_ONLY);
  await session
    .interruptible(signal, () => streamRows(session, statement, consume, enough))
    .catch((error) => Promise.reject(TOO_LARGE.test(messageOf(error)) ? tooLarge(largest) : error));
}
