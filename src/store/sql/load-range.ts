import { anyOf } from "./key-expressions.js";

/** The loads with an id above `after`, up to `through`. */
export interface LoadRange {
  readonly after: number;
  readonly through: number;
}

export const onlyLoad = (id: number): LoadRange => ({ after: id - 1, through: id });

export const inLoads = ({ after, through }: LoadRange, id = "load_id") => `${id} > ${after} AND ${id} <= ${through}`;

export const inAnyLoads = (ranges: readonly LoadRange[]) => anyOf(ranges.map((range) => inLoads(range)));

/** For ranges in order. */
export function joinLoadRanges(ranges: readonly LoadRange[]): LoadRange[] {
  const joined: LoadRange[] = [];
  for (const range of ranges) {
    const adjoins = joined.at(-1)?.through === range.after;
    joined.push(adjoins ? { after: joined.pop()?.after ?? 0, through: range.through } : range);
  }
  return joined;
}
