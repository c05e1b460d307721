import { RATE_BUCKET } from "../cube/rate-buckets.js";
import { defined } from "../errors.js";
import { type CoverageRecord, type LinkIds, Source } from "./coverage.js";
import { type Stretch, unionByStep } from "./stretches.js";

/** The times of one kind of row. A sensor's links share them, so of a link only the first is kept. */
class Track {
  /** By sensor and start, the latest end. */
  readonly ends = new Map<number, Map<number, number>>();
  readonly firsts = new Map<LinkIds, number>();
  readonly #latest = new Map<LinkIds, { from: number; to: number }>();

  add(link: LinkIds, from: number, to: number): void {
    const latest = this.#latest.get(link);
    if (from === latest?.from && to === latest.to) return;
    this.#latest.set(link, { from, to });
    const ends = this.ends.get(link.sensor) ?? new Map<number, number>();
    if (ends.size === 0) this.ends.set(link.sensor, ends);
    if ((ends.get(from) ?? -Infinity) < to) ends.set(from, to);
    if ((this.firsts.get(link) ?? Infinity) > from) this.firsts.set(link, from);
  }
}

/** What a table of cells or flows covers: the buckets that its rows touch. */
export class TableCoverage {
  readonly #bucket: number;
  #flows = new Track();
  #rows = new Track();
  #longRows = new Track();
  #points = new Track();
  /** The end of the bucket in which the first flow ended. */
  #firstEnd = Infinity;

  constructor(grain: number) {
    this.#bucket = Math.max(RATE_BUCKET, grain);
  }

  get hasFlows(): boolean {
    return this.#firstEnd < Infinity;
  }

  /** The time before the first flow's last bucket, in which flows ran but which is not covered. */
  get leadIn(): Stretch {
    const from = [...this.#flows.firsts.values()].reduce((least, first) => Math.min(least, first), Infinity);
    return { from, to: this.#firstEnd - this.#bucket };
  }

  addFlow(link: LinkIds, start: number, end: number): void {
    const to = this.#endOfLast(start, end);
    if (to < this.#firstEnd) this.#firstEnd = to;
    this.#flows.add(link, this.#startOf(start), to);
  }

  /** A row of five minutes or more covers just its own time, so that it gives its mean rate to each of its buckets. */
  addRow(link: LinkIds, start: number, end: number): void {
    if (end - start >= RATE_BUCKET) this.#longRows.add(link, start, end);
    else this.#rows.add(link, this.#startOf(start), this.#endOfLast(start, end));
  }

  /** For a row that states no length. `minute` is the start of its minute. */
  addPoint(link: LinkIds, minute: number): void {
    this.#points.add(link, minute, minute);
  }

  /** An earlier load holds the rows so far. */
  forget(): void {
    [this.#flows, this.#rows, this.#longRows, this.#points] = [new Track(), new Track(), new Track(), new Track()];
  }

  /**
   * `rowAt` gives the time of the rows that state no length, if the table has a step. Each link is covered wherever the
   * others are, from its first row on. So the earliest link has all of its sensor's stretches, and the rest only their first.
   */
  records(rowAt?: (minute: number) => Stretch): CoverageRecord[] {
    const long = ({ from, to }: Stretch) => ({ from, to, step: to - from });
    const tracks: [Track, (stretch: Stretch) => Stretch][] = [
      // Before that, only the flows that were still going on are known.
      [this.#flows, ({ from, to }) => ({ from: Math.max(from, this.#firstEnd - this.#bucket), to })],
      [this.#rows, (stretch) => stretch],
      [this.#longRows, long],
      [
        this.#points,
        ({ from }) => (rowAt ? long(rowAt(from)) : { from: this.#startOf(from), to: this.#endOfLast(from, from) }),
      ],
    ];
    const firsts = new Map<LinkIds, Stretch>();
    for (const [track, stretchOf] of tracks) {
      for (const [link, from] of track.firsts) {
        const first = stretchOf({ from, to: defined(track.ends.get(link.sensor)?.get(from)) });
        if (first.from < (firsts.get(link)?.from ?? Infinity)) firsts.set(link, first);
      }
    }
    const ofSensor = (sensor: number) =>
      unionByStep(
        tracks.flatMap(([{ ends }, stretchOf]) =>
          [...(ends.get(sensor) ?? [])].map(([from, to]) => stretchOf({ from, to })),
        ),
      );
    const sensors = new Set<number>();
    return [...firsts]
      .sort(([, a], [, b]) => a.from - b.from)
      .flatMap(([{ sensor, interface: name }, first]) => {
        const isEarliest = sensors.size < sensors.add(sensor).size;
        return (isEarliest ? ofSensor(sensor) : [first]).map((stretch) => ({
          ...stretch,
          sensor,
          interface: name,
          source: Source.rows,
        }));
      });
  }

  #startOf(time: number): number {
    return Math.floor(time / this.#bucket) * this.#bucket;
  }

  /** What ends just as a bucket starts does not touch it. */
  #endOfLast(start: number, end: number): number {
    return Math.max(this.#startOf(start) + this.#bucket, Math.ceil(end / this.#bucket) * this.#bucket);
  }
}
