import type { Stretch } from "./stretches.js";

/** Buckets from `start` up to `end`, each of which is covered for `seconds`. */
export interface BucketRun {
  readonly start: number;
  readonly end: number;
  readonly seconds: number;
}

/** A double holds a time of day to about a microsecond. The rest is noise. */
const counted = (seconds: number) => Math.max(1, Math.round(seconds * 1e6) / 1e6);

/** The buckets that a union of stretches touches, in order. Each counts for at least one second. */
export function bucketRuns(stretches: readonly Stretch[], length: number): BucketRun[] {
  const runs: BucketRun[] = [];
  const addPart = (start: number, seconds: number) => {
    const earlier = runs.at(-1)?.start === start ? runs.pop() : undefined;
    runs.push({ start, end: start + length, seconds: seconds + (earlier?.seconds ?? 0) });
  };
  for (const { from, to } of stretches) {
    const [firstWhole, lastStart] = [Math.ceil(from / length) * length, Math.floor(to / length) * length];
    if (from < firstWhole || from === to) addPart(Math.floor(from / length) * length, Math.min(to, firstWhole) - from);
    if (firstWhole < lastStart) runs.push({ start: firstWhole, end: lastStart, seconds: length });
    if (firstWhole <= lastStart && lastStart < to) addPart(lastStart, to - lastStart);
  }
  return runs.map((run) => ({ ...run, seconds: counted(run.seconds) }));
}

/** Rows of several buckets each, from `start` up to `end`, and the covered seconds of each bucket in such a row. */
export interface SlotRun {
  readonly start: number;
  readonly end: number;
  readonly seconds: number[];
}

/** The same runs, for rows of so many buckets of this length. */
export function slotRuns(runs: readonly BucketRun[], length: number, slots: number): SlotRun[] {
  const rows: SlotRun[] = [];
  const span = length * slots;
  for (const run of runs) {
    for (let time = run.start; time < run.end; ) {
      const [start, wholeEnd] = [Math.floor(time / span) * span, Math.floor(run.end / span) * span];
      const isWhole = time === start && wholeEnd > start;
      const end = isWhole ? wholeEnd : Math.min(run.end, start + span);
      const row = rows.at(-1)?.start === start ? rows.pop() : undefined;
      const seconds = row?.seconds ?? Array<number>(slots).fill(0);
      seconds.fill(run.seconds, (time - start) / length, (end - start) / length);
      rows.push({ start, end: isWhole ? end : start + span, seconds });
      time = end;
    }
  }
  return rows;
}
