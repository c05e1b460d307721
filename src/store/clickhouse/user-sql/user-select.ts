import { type Cube, keyColumnNames, type Model } from "../../../cube/model.js";
import { defined, WirecubeError } from "../../../errors.js";
import type { Actuals } from "../../actuals.js";
import {
  cellViews,
  LIST_VIEWS,
  LOCAL_TIME,
  listColumns,
  NAMED_COLUMNS,
  NAMED_TRAFFIC,
  namedColumns,
  viewNames,
} from "../../sql/read/named-views.js";
import type { SnapshotRows } from "../../sql/read/snapshot-rows.js";
import { distinctNames, wrongQuery } from "../../sql/read/user-views.js";
import type { SqlResult, SqlValue } from "../../sql-result.js";
import type { RowConsumer, SelectOptions } from "../../store.js";
import { Code, EngineError, explainLoss } from "../client/failures.js";
import { type Piece, TIMESTAMP } from "../client/tab-separated.js";
import type { Cluster } from "../cluster.js";
import { quoted } from "../dialect.js";
import { type Column, selectOfColumns } from "./describe.js";
import { type CheckedSelect, checkSelect, type KnownNames, type Stretch } from "./select-guard.js";
import { listSelect, type Views, viewOf } from "./views.js";

const PIECE_ROWS = 2048;
const TIME_TEXT = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/;

interface Replacement extends Stretch {
  readonly text: string;
}

/** Each view's table in its place. */
function tablesIn({ text, views, hasJoin }: CheckedSelect, tables: ReadonlyMap<string, string>): Replacement[] {
  return views.map(({ name, at, length, hasAlias }) => {
    // A join on the shards would repeat the unmatched rows of its right side for each of them.
    const table = hasJoin ? `(SELECT * FROM ${tables.get(name)})` : defined(tables.get(name));
    return { at, length, text: hasAlias ? table : `${table} AS ${text.slice(at, at + length)}` };
  });
}

const isWithin = ({ at }: Stretch, outer: Stretch) => at >= outer.at && at < outer.at + outer.length;

/** What the engine gets for a stretch of the statement, and the way back from a place in that to the user's. */
function rewritten(text: string, stretch: Stretch, all: readonly Replacement[], [before, after] = ["", ""]) {
  const parts = [
    { at: 0, length: stretch.at, text: before },
    ...all.filter((part) => isWithin(part, stretch)).sort((a, b) => a.at - b.at),
  ];
  const sql = parts.reduceRight(
    (whole, part) => whole.slice(0, part.at) + part.text + whole.slice(part.at + part.length),
    text.slice(0, stretch.at + stretch.length) + after,
  );
  const indexOf = (byte: number) =>
    parts.reduce(
      (index, part) => (index < part.at ? index : Math.max(part.at, index - part.text.length + part.length)),
      Buffer.from(sql).subarray(0, byte).toString().length,
    );
  return { sql, indexOf };
}

function resultOf({ names: given, types, columns, length }: Piece, isTimeText: boolean): SqlResult {
  const names = distinctNames(given);
  // Rows start as copies of this, which is fast, and makes even __proto__ a plain column.
  const blank: Record<string, SqlValue> = Object.fromEntries(names.map((name) => [name, null]));
  const rows = Array.from({ length }, () => ({ ...blank }));
  const described = names.map((name, i) => {
    const values = defined(columns[i]);
    const isTime =
      isTimeText && ["time", LOCAL_TIME].includes(name) && values.every((value) => TIME_TEXT.test(`${value}`));
    for (const [row, value] of values.entries()) defined(rows[row])[name] = isTime ? TIMESTAMP.read(`${value}`) : value;
    return { name, type: (isTime ? TIMESTAMP : defined(types[i])).name };
  });
  return { columns: described, rows };
}

/** Runs users' SQL, read-only, over views that are made for its snapshot. */
export class UserSelects {
  #builtIn: readonly string[] | undefined;

  constructor(
    private readonly cluster: Cluster,
    readonly views: Views,
  ) {}

  async run(
    statement: string,
    actuals: Actuals,
    rows: SnapshotRows,
    consume: RowConsumer,
    { signal, enough }: SelectOptions,
  ): Promise<void> {
    const { first, database } = this.cluster;
    const checked = checkSelect(statement, await this.#known(actuals.model, signal));
    const isRead = (view: string) => checked.views.some(({ name }) => name === view);
    const whole = { at: 0, length: checked.text.length };
    const tables = new Map<string, string>();
    const lists = new Map<string, string>();
    for (const view of LIST_VIEWS.filter(isRead)) lists.set(view, listSelect(await listColumns(actuals, view, signal)));
    let isTimeText = false;

    const stream = async () => {
      // The read-only setting is a second defence, behind the check of the statement.
      const query = { signal, database, settings: { readonly: 1 } };
      const limit: Record<string, number> = enough === undefined ? {} : { max_result_rows: enough };
      let parts = tablesIn(checked, new Map([...tables, ...lists]));
      let sent = rewritten(checked.text, whole, parts);
      try {
        for (const { subject, isQuery, ...stretch } of checked.descriptions) {
          sent = rewritten(checked.text, subject, parts, [`DESCRIBE TABLE (${isQuery ? "" : "SELECT * FROM "}`, ")"]);
          const text = selectOfColumns(await first.rows<Column>(sent.sql, query), first.isUtc, isTimeText);
          parts = [...parts.filter((part) => !isWithin(part, stretch)), { ...stretch, text }];
        }
        sent = rewritten(checked.text, whole, parts);
        const settings = { ...query.settings, ...limit };
        for await (const piece of first.pieces(sent.sql, { ...query, settings, leastRows: PIECE_ROWS }))
          await consume(resultOf(piece, isTimeText));
      } catch (error) {
        if (!(error instanceof EngineError)) throw error;
        if (error.number === Code.unknownTable && error.message.includes("wc_")) throw error;
        if (error.number === Code.tooManyRows)
          throw new WirecubeError(
            "limit_exceeded",
            "The result, or that of a subquery, has too many rows. Group it, add WHERE or LIMIT, or ask for CSV or Arrow, which have no limit.",
          );
        const [, position] = (error.number === Code.syntax && /failed at position (\d+)/.exec(error.message)) || [];
        const message = [...tables].reduce(
          (text, [view, table]) =>
            text.replace(
              new RegExp(`(\`?${database}\`?)?\\.${table.split(".").at(-1)?.replace(/_all$/, "")}(_all)?`, "g"),
              view,
            ),
          error.message
            .replace(/: failed at position \d+( \(line \d+, col \d+\))?/, " at")
            .replace(/ Expected one of.*/s, "")
            .replace(/^Syntax error at$/, "Syntax error."),
        );
        if (position !== undefined && checked.hasCommonTable && !first.knows("enable_global_with_statement"))
          throw wrongQuery(statement, "This ClickHouse is too old to name a subquery in WITH. Put it in FROM instead.");
        throw wrongQuery(
          statement,
          message.slice(0, 1000),
          position === undefined ? undefined : sent.indexOf(Number(position) - 1),
        );
      }
    };
    const within = async ([own, ...others]: readonly [string, Cube][]): Promise<void> => {
      if (own === undefined) return stream();
      const [name, cube] = own;
      const added = name === NAMED_TRAFFIC ? await namedColumns(actuals, rows, signal) : [];
      const view = await viewOf(first, cube, actuals.catalog.names, rows, added, signal);
      isTimeText ||= view.isTimeText;
      return this.views.use(view, signal, (table) => tables.set(name, table) && within(others));
    };
    await within(cellViews(actuals.model).filter(([view]) => isRead(view))).catch(explainLoss);
  }

  /** All but the built-in functions are asked for each time, since others may add to them. */
  async #known(model: Model, signal: AbortSignal): Promise<KnownNames> {
    const { first, database } = this.cluster;
    const names = async (from: string) =>
      (await first.listing<{ name: string }>(`SELECT name FROM system.${from}`, { signal })).map(({ name }) => name);
    const hasAdded = first.knows("session_timezone");
    this.#builtIn ??= await names(hasAdded ? "functions WHERE origin = 'System'" : "functions");
    const [databases, otherTables, tableFunctions, addedFunctions] = await Promise.all([
      names("databases"),
      names(`tables WHERE database = ${quoted(database)} AND NOT match(name, '^wc_')`),
      names("table_functions"),
      hasAdded ? names("functions WHERE origin != 'System'") : [],
    ]);
    return {
      views: viewNames(model),
      columns: [
        ...Object.values(model.cubes).flatMap((cube) => [...keyColumnNames(cube.dimensions), ...cube.stored]),
        ...["src", "dst", "service", ...NAMED_COLUMNS],
      ],
      databases,
      otherTables,
      tableFunctions,
      builtInFunctions: this.#builtIn,
      addedFunctions,
      readsPositions: first.knows("enable_positional_arguments"),
    };
  }
}
