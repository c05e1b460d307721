import type { Amount, CellRows } from "../cube/cell-request.js";
import type { Level as StoredLevel } from "../cube/dimension.js";
import { baseOf, memberKey } from "../cube/groups/group.js";
import type { Key } from "../cube/keys.js";
import { leafLevels } from "../cube/model.js";
import { periodOf } from "../cube/time-dimension.js";
import { defined } from "../errors.js";
import type { Context } from "./cells/context.js";
import { Level, Member } from "./members/member.js";
import { ACTUALS } from "./members/schema.js";
import { coordinatesOf, StoredHierarchy } from "./members/stored-hierarchy.js";
import type { Environment, Query } from "./query.js";
import { runSelect } from "./select.js";
import { type Drillthrough, errorAt, type NameNode } from "./syntax/tree.js";

type Field = Amount | string | Date | null;

/** Atomic cells, in the form of a SQL result. */
export interface CellTable {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly rows: readonly Record<string, Field>[];
}

interface Column {
  readonly name: string;
  readonly type: string;
  read(cells: CellRows, row: number): Field;
}

/** The levels whose names are numbers. */
const INTEGER_TYPES: Readonly<Record<string, string>> = { Queue: "BIGINT", VLAN: "INTEGER", Port: "INTEGER" };

function levelColumn(
  { cube, environment }: Query,
  level: StoredLevel,
  name: string,
  show?: (key: Key) => Field,
): Column {
  const dimension = cube.dimensions.indexOf(baseOf(level.dimension));
  const isTime = periodOf(level) !== undefined && name === "time";
  const field =
    show ??
    ((key: Key) =>
      isTime ? new Date(Number(key) * 1000) : (level.label(memberKey(level, key), environment.names) ?? null));
  const type = isTime ? "TIMESTAMP" : (!show && INTEGER_TYPES[level.name]) || "VARCHAR";
  return { name, type, read: ({ keys }, row) => field(defined(keys[dimension]?.[row])) };
}

/** The columns of the cube's SQL view. */
function viewColumns(query: Query): Column[] {
  return query.cube.dimensions.flatMap(({ levels, columns }) => {
    const leaf = defined(levels.at(-1));
    if (leaf.grouping.kind !== "columns") return levelColumn(query, leaf, defined(columns[0]).name.replace(/_.*/, ""));
    const service = leaf.caption ? levelColumn(query, leaf, "service", (key) => leaf.caption?.(key) ?? null) : [];
    return [...levels.map((level, i) => levelColumn(query, level, defined(columns[i]).name)), service].flat();
  });
}

function returnedColumn(query: Query, node: NameNode, measureColumn: (column: string, name: string) => Column): Column {
  const named = query.names.resolve(node);
  const level = named instanceof StoredHierarchy ? named.levels.at(-1) : named;
  if (level instanceof Level && level.stored) return levelColumn(query, level.stored, level.uniqueName);
  if (named instanceof Member && named.measure?.kind === "stored")
    return measureColumn(named.measure.column, named.uniqueName);
  throw errorAt(node.span, "RETURN takes dimensions, levels and stored measures.");
}

function checkStored(context: Context, { select }: Drillthrough): void {
  const calculated = context.members.find((member) => member.calculation?.definition !== undefined);
  if (calculated)
    throw errorAt(
      select.cube.span,
      `${calculated.uniqueName} is calculated, so no atomic cells lie beneath it. Name a stored member.`,
    );
}

/** The atomic cells under one cell, the largest by its measure first. */
export async function runDrillthrough(environment: Environment, statement: Drillthrough): Promise<CellTable> {
  const { query, values, contextAt } = await runSelect(environment, statement.select);
  if (values.length !== 1) {
    throw errorAt(
      statement.select.cube.span,
      `DRILLTHROUGH needs one cell, and this SELECT has ${values.length}. Put one tuple on each axis.`,
    );
  }
  const context = contextAt(0);
  checkStored(context, statement);
  const { cube, requests } = query;
  const { measure } = context.measure;
  const columns = [...new Set([measure?.kind === "stored" ? measure.column : [], cube.stored].flat())];
  const measureColumn = (column: string, name: string): Column => ({
    name,
    type: context.current(query.schema.scenarios).name === ACTUALS ? "BIGINT" : "DOUBLE",
    read: (cells, row) => cells.values[columns.indexOf(column)]?.[row] ?? null,
  });
  await query.prepare([], statement.columns ?? []);
  const wanted = statement.columns?.map((node) => returnedColumn(query, node, measureColumn)) ?? [
    ...viewColumns(query),
    ...cube.stored.map((column) => measureColumn(column, column)),
  ];
  const cells = await requests.read(query.cells(context).cells, {
    where: [[coordinatesOf(context.members)], ...context.restrictions.map(({ selection }) => selection)],
    groupBy: leafLevels(cube),
    reading: { kind: "sums", columns },
    rank: { count: statement.maxRows ?? Infinity, highest: true },
  });
  const distinct = [...new Map(wanted.map((column) => [column.name, column])).values()];
  return {
    columns: distinct.map(({ name, type }) => ({ name, type })),
    rows: Array.from({ length: cells.length }, (_, row) =>
      Object.fromEntries(distinct.map(({ name, read }) => [name, read(cells, row)])),
    ),
  };
}
