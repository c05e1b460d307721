// DuckDB hands over a streamed result only once all but its last pipeline are done. But over large tables it starts the
// joins and groupings in the later parts of a UNION ALL only after the first part has been read. Such a query waits on
// itself for ever, and no interrupt ends it: https://github.com/duckdb/duckdb/issues/22215
import type { Session } from "../session.js";

interface Operator {
  readonly name: string;
  readonly children: readonly Operator[];
}

/** These take in all their rows before they give one. */
const GATHERS = /^(HASH_GROUP_BY|PERFECT_HASH_GROUP_BY|UNGROUPED_AGGREGATE|ORDER_BY|TOP_N)$/;
/** These need no pipeline of their own. */
const PASSES_ON = /^(PROJECTION|FILTER|SEQ_SCAN|DUMMY_SCAN|EMPTY_RESULT|RANGE|UNION)$/;

const isOnePass = ({ name, children }: Operator): boolean => PASSES_ON.test(name.trim()) && children.every(isOnePass);

function mayHang({ name, children }: Operator): boolean {
  if (GATHERS.test(name.trim())) return false;
  return (name.trim() === "UNION" && !children.slice(1).every(isOnePass)) || children.some(mayHang);
}

/** Errs on the side of no. */
export async function canBeStreamed(session: Session, statement: string): Promise<boolean> {
  const [row] = await session.rows<{ explain_value: string }>(`EXPLAIN (FORMAT json) ${statement}`);
  const plans: Operator[] = JSON.parse(`${row?.explain_value}`);
  return !plans.some(mayHang);
}
