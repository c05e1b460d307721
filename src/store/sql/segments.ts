import type { Change, Tables } from "./engine.js";
import type { LoadRange } from "./load-range.js";
import type { Extent, LoadStats } from "./load-stats.js";

/** A run of loads whose rows in the roll-ups can be read only together. */
export interface Segment extends LoadRange {
  readonly stats: LoadStats;
  /** By roll-up, the loads that it lacks. They are read from the facts. */
  readonly gaps: Readonly<Record<string, readonly LoadRange[]>>;
  /**
   * Set while the rows of the segments that it was joined from are still apart. Each is from the later start of two of
   * those through the earlier end, which may come before it.
   */
  readonly seams?: readonly Extent[];
}

/** How far the loads are rolled up. */
export interface Layout {
  readonly version: number;
  /** In order, from the first load on. */
  readonly segments: readonly Segment[];
  /** The loads after them, which only the facts have. */
  readonly tail: LoadStats;
}

/** Deleting is dear on some engines, so older versions go only now and then. */
const KEPT_VERSIONS = 64;

export const rolledThrough = (segments: readonly Segment[]) => segments.at(-1)?.through ?? 0;

export async function readSegments(tables: Tables): Promise<Omit<Layout, "tail">> {
  const [row] = await tables.rows<{ version: number; list: string }>(
    `SELECT version, list FROM ${tables.dialect.from("segments")} ORDER BY version DESC LIMIT 1`,
  );
  return { version: Number(row?.version ?? 0), segments: JSON.parse(row?.list ?? "[]") };
}

/** Stores the segments as the version after the given one. */
export async function writeLayout(change: Change, { segments, tail, ...earlier }: Layout): Promise<Layout> {
  const version = earlier.version + 1;
  if (version % KEPT_VERSIONS === 0) await change.delete("segments", `version < ${version}`);
  await change.insert("segments", [[version, JSON.stringify(segments)]]);
  return { version, segments, tail };
}
