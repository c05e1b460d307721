// DuckDB cuts free blocks off the end of its file, and writes new rows to the first free ones. So the file shrinks once the
// rows near its end have been written again.

import { defined } from "../../errors.js";
import { checkpoint } from "./checkpoint.js";
import type { Session, Use } from "./session.js";

/** A file is left as it is while it has at most so many blocks, for those in use. Later loads take up the rest. */
const roomFor = (used: number) => Math.ceil(used * 1.1) + 8;
const PIECE_ROWS = 500_000;
/** With no progress. The engine may write joined row groups past the end once more, and moves its own records last. */
const MOST_PASSES = 3;

interface RowGroup {
  readonly table: string;
  /** Its first row id. */
  readonly first: number;
  readonly rows: number;
  readonly lastBlock: number;
  readonly hasDeleted: boolean;
}

const idsOf = ({ first, rows }: Pick<RowGroup, "first" | "rows">) => `rowid >= ${first} AND rowid < ${first + rows}`;

async function rowGroupsOf(session: Session, table: string): Promise<RowGroup[]> {
  const [rows = [], blocks = []] = await session.numbers(`
    SELECT sum(count) FILTER (column_path = '[0]'), max(list_max([block_id] || additional_block_ids))
    FROM pragma_storage_info('warehouse.${table}') GROUP BY row_group_id ORDER BY row_group_id`);
  const groups: RowGroup[] = [];
  let first = 0;
  for (const [i, count] of rows.entries()) {
    const group = { table, first, rows: Number(count), lastBlock: Number(blocks[i]) };
    const [[kept] = []] = await session.numbers(`SELECT count(*) FROM ${session.dialect.from(table, idsOf(group))}`);
    groups.push({ ...group, hasDeleted: Number(kept) < group.rows });
    first += group.rows;
  }
  return groups;
}

/** How many blocks the file should have at most; undefined if it has no more. */
async function dueSize(session: Session): Promise<number | undefined> {
  await checkpoint(session);
  const [[total] = [], [used] = []] = await session.numbers(
    "SELECT total_blocks, used_blocks FROM pragma_database_size() WHERE database_name = 'warehouse'",
  );
  const room = roomFor(Number(used));
  return Number(total) > room ? room : undefined;
}

/** Those that lie past a block, the last first. The list of a group's deleted rows may lie there too. */
async function strayRowGroups(session: Session, room: number): Promise<RowGroup[]> {
  const groups: RowGroup[] = [];
  for (const table of await session.tables()) groups.push(...(await rowGroupsOf(session, table)));
  return groups
    .filter(({ lastBlock, hasDeleted }) => lastBlock >= room || hasDeleted)
    .sort((a, b) => b.lastBlock - a.lastBlock);
}

/** Tells how many rows were left to move before; undefined if the file is small enough. */
async function movePiece(session: Session): Promise<number | undefined> {
  const room = await dueSize(session);
  if (room === undefined) return undefined;
  const strays = await strayRowGroups(session, room);
  const piece: RowGroup[] = [];
  for (let rows = 0; rows < PIECE_ROWS && piece.length < strays.length; rows += defined(piece.at(-1)).rows)
    piece.push(defined(strays[piece.length]));
  const move = async () => {
    for (const { table, ...group } of piece.sort((a, b) => a.first - b.first)) {
      const replaces = idsOf(group);
      await session.derive(table, { values: ["*"], from: session.dialect.from(table, replaces), replaces });
    }
  };
  await session.rewriting(() => session.transaction(move));
  // Otherwise the engine's records of unchanged rows stay where they are.
  await session.without("experimental_metadata_reuse", () => checkpoint(session));
  return strays.reduce((sum, { rows }) => sum + rows, 0);
}

/** `alone` lends a session while nothing else writes. Each piece is a transaction that changes no answer. */
export async function shrinkFile(alone: Use): Promise<void> {
  for (let passes = 0, least = Infinity; passes < MOST_PASSES; ) {
    const left = await alone(movePiece);
    if (left === undefined) return;
    if (left >= least) passes++;
    least = Math.min(least, left);
  }
}
