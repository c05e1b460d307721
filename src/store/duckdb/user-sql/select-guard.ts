import { defined } from "../../../errors.js";
import { ONE_SELECT, wrongQuery } from "../../sql/read/user-views.js";
import type { Session } from "../session.js";
import { type Call, sizeGuards } from "./size-guards.js";

const TABLE_FUNCTIONS = new Set(["range", "generate_series", "unnest"]);
/** Scalar functions that change state, run other SQL, or tell of the engine's settings and catalog. */
const BARRED_FUNCTIONS =
  /^(nextval|currval|setseed|write_log|sleep_ms|stats|current_setting|getvariable|getenv|get_block_size|json_serialize_plan|pg_.*)$/;
/** Out of its own scope, a common table with such a name would mean one of the engine's views, or a file. */
const BARRED_TABLE_NAMES = /^(pg_|duckdb_|sqlite_|pragma_)|[./\\]/;

type Node = Readonly<Record<string, unknown>>;

interface Parsed {
  readonly error: boolean;
  readonly error_type?: string;
  readonly error_message?: string;
  readonly position?: string;
  readonly statements?: readonly Node[];
}

function nodesOf(root: unknown): Node[] {
  const nodes = [root as Node];
  for (const node of nodes) {
    for (const child of Object.values(node)) if (typeof child === "object" && child !== null) nodes.push(child as Node);
  }
  return nodes;
}

const lower = (value: unknown) => `${value}`.toLowerCase();

function refusal(node: Node, views: readonly string[], commonTables: ReadonlySet<string>): string | undefined {
  const onlyViews = `SQL can read only ${views.join(", ")}`;
  if (node.type === "BASE_TABLE") {
    const name = lower(node.table_name);
    const isKnown = views.includes(name) || (commonTables.has(name) && !BARRED_TABLE_NAMES.test(name));
    const written = [node.catalog_name, node.schema_name, node.table_name].filter(Boolean);
    if (!isKnown || written.length > 1) return `There is no table ${written.join(".")}. ${onlyViews}.`;
  } else if (node.type === "TABLE_FUNCTION") {
    const name = lower((node.function as Node).function_name);
    if (!TABLE_FUNCTIONS.has(name)) return `${name}() is not available. ${onlyViews}; files go in through ingest.`;
  } else if (node.type === "SHOW_REF" && !node.query) {
    return `${onlyViews}. DESCRIBE ${views[0]} lists its columns.`;
  } else if (node.class === "CAST" && /"inet"/i.test(JSON.stringify(node.cast_type))) {
    return "There is no type INET here. Filter by subnet with in_subnet(src, '10.1.0.0/16').";
  } else if (node.class === "PARAMETER") {
    return "A statement takes no parameters. Write the value into it.";
  } else if (node.class === "FUNCTION" && BARRED_FUNCTIONS.test(lower(node.function_name))) {
    return `${node.function_name}() is not available. ${onlyViews}.`;
  } else if (node.class === "FUNCTION" && [node.catalog, node.schema].some((name) => lower(name) === "system")) {
    if (sizeGuards().has(lower(node.function_name))) return `Write ${node.function_name}() without system.`;
  }
  return undefined;
}

export interface CheckedSelect {
  readonly views: ReadonlySet<string>;
  readonly calls: readonly Call[];
}

function callOf(node: Node): Call {
  const literalOf = (child: Node) => (child.class === "CONSTANT" ? (child.value as Node).value : undefined);
  // In `a.f(b)`, what looks like a schema is the first argument.
  return { name: lower(node.function_name), literals: node.schema ? [] : (node.children as Node[]).map(literalOf) };
}

/** Refuses all but one SELECT over the views, going by the engine's own parse. Tells what it names. */
export async function checkSelect(
  session: Session,
  statement: string,
  views: readonly string[],
): Promise<CheckedSelect> {
  const refuse = (message: string, position?: number): never => {
    throw wrongQuery(statement, message, position);
  };
  if (statement.includes("\0")) refuse("The statement holds a NUL character. Remove it.", statement.indexOf("\0"));
  const [row] = await session.rows<{ tree: string }>("SELECT json_serialize_sql($1::VARCHAR)::VARCHAR AS tree", [
    statement,
  ]);
  // The engine writes infinite constants as JavaScript does, which JSON does not allow.
  const parsed: Parsed = JSON.parse(defined(row).tree.replace(/"value":-?(Infinity|NaN)/g, '"value":null'));
  if (parsed.error_type === "parser")
    refuse(`${parsed.error_message}`, parsed.position ? Number(parsed.position) : undefined);
  if (parsed.error && /\bpivot(_wider)?\b/i.test(statement))
    refuse("A PIVOT here needs its columns listed, as in: ON protocol IN ('TCP', 'UDP').");
  if (parsed.error || parsed.statements?.length !== 1) {
    refuse(ONE_SELECT);
  }

  const nodes = nodesOf(parsed.statements);
  const commonTables = new Set(
    nodes
      .flatMap((node) => ((node.cte_map as Node | undefined)?.map as Node[] | undefined) ?? [])
      .map(({ key }) => lower(key)),
  );
  for (const node of nodes) {
    const message = refusal(node, views, commonTables);
    if (message) refuse(message);
  }
  const ofTables = new Set(nodes.map((node) => node.type === "TABLE_FUNCTION" && node.function));
  const calls = nodes.filter((node) => node.class === "FUNCTION" && !ofTables.has(node));
  return {
    views: new Set(nodes.filter((node) => node.type === "BASE_TABLE").map((node) => lower(node.table_name))),
    calls: calls.map(callOf),
  };
}
