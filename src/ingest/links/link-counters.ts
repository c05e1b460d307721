// The seam of all link counters. A format gives it series, and it counts what the warehouse does not have yet.
import { type CoverageRecord, countersSource } from "../../coverage/coverage.js";
import { lengthText } from "../../coverage/row-step.js";
import { boundsOf, type Stretch, union } from "../../coverage/stretches.js";
import { isoTime, MINUTE } from "../../cube/calendar.js";
import { formatSeconds, listed } from "../../cube/units.js";
import { daysLaterIn, zoneNamed } from "../../cube/zones.js";
import { DIRECTIONS, IN, OUT, UNKNOWN_DIRECTION } from "../../pcap/records.js";
import { LINK_COUNTERS } from "../load.js";
import type { LoadBuilder } from "../load-builder.js";
import { CounterCells } from "./counter-cells.js";
import { secondsOf, sharedSeconds, uncovered, within } from "./cut-periods.js";
import { Partitions } from "./partitions.js";
import { pollPeriods } from "./poll-periods.js";
import { RowPeriods } from "./row-periods.js";
import { type Period, Series, type SeriesKind } from "./series.js";

/** Rows that are longer hide the peaks, which matters once they make up as much of the time as lies above the P95. */
const COARSE = { seconds: 15 * MINUTE, share: 0.05 };

/** By direction. */
type Covered = (readonly Stretch[] | undefined)[];

export class LinkCounters {
  readonly #partitions: Partitions;
  /** By link, and then by the rest of their kind. */
  readonly #series = new Map<number, Map<string, Series>>();
  readonly #rows: RowPeriods;
  readonly #skipped = new Set<string>();
  #records = 0;

  /** `format` is what the load's report calls the file. */
  constructor(
    private readonly load: LoadBuilder,
    format: string,
  ) {
    const { grain, options } = load.job;
    load.format = `${format} ${LINK_COUNTERS}`;
    load.mayGrow = false;
    this.#partitions = new Partitions(() => load.scratchFile());
    this.#rows = new RowPeriods(grain, daysLaterIn(zoneNamed(options.timezone ?? "UTC")));
  }

  series(kind: SeriesKind): Series {
    const ofLink = this.#series.get(kind.link) ?? new Map<string, Series>();
    const name = [kind.measure, kind.direction, kind.values, kind.scale, kind.bits].join();
    const series = ofLink.get(name) ?? new Series(kind, this.#partitions);
    this.#series.set(kind.link, ofLink.set(name, series));
    return series;
  }

  async finish(): Promise<void> {
    const { load } = this;
    const stored = new Map<string, CoverageRecord[]>();
    for (const record of await load.countedTime([...this.#series.keys()])) {
      const name = `${record.sensor} ${record.interface}`;
      if (!stored.get(name)?.push(record)) stored.set(name, [record]);
    }
    const count = [...this.#series.values()].reduce((sum, { size }) => sum + size, 0);
    const cells = new CounterCells(load, count);
    for (const [link, series] of this.#series) {
      const { sensor, interface: name } = load.linkAt(link);
      const records = stored.get(`${sensor} ${name}`) ?? [];
      const earlier = DIRECTIONS.map((_, direction) =>
        union(records.filter(({ source }) => source === countersSource(direction))),
      );
      this.#addLink(link, [...series.values()], earlier, cells);
    }
    cells.finish(this.#records);
    if (this.#skipped.size > 0) {
      const rest = this.#records > 0 ? "Only the rest is added" : "Nothing is added";
      load.warn(
        "covered",
        `Earlier counters cover ${this.#records > 0 ? "some" : "all"} of its time on ${listed([...this.#skipped])}. ${rest}.`,
      );
    }
  }

  #addLink(link: number, all: readonly Series[], earlier: Covered, cells: CounterCells): void {
    const { load } = this;
    const name = load.nameOf(link);
    const own: Covered = [];
    for (const series of all.filter(({ kind }) => kind.measure === "bytes")) {
      const { direction } = series.kind;
      const periods = this.#periodsOf(series, name);
      const news = uncovered(periods, union([...(earlier[direction] ?? []), ...(own[direction] ?? [])]));
      if (secondsOf(news) < secondsOf(periods)) this.#skipped.add(name);
      if (news.length === 0) continue;
      const stretches = cells.add(series.kind, news);
      const { from, to } = boundsOf(stretches);
      own[direction] = union([...(own[direction] ?? []), ...stretches]);
      load.coverage.count(load.linkAt(link), direction, stretches);
      load.observe(from, to);
      this.#records += news.length;
      this.#warnOfCoarse(news, name);
    }
    // Coverage goes by the bytes, so packets count only beside new ones.
    for (const series of all.filter(({ kind }) => kind.measure === "packets"))
      cells.add(series.kind, within(this.#periodsOf(series, name), own[series.kind.direction] ?? []));
    this.#warnOfDirections(name, own, earlier);
  }

  #periodsOf(series: Series, link: string): Period[] {
    const { kind } = series;
    const { load } = this;
    const name = kind.direction === UNKNOWN_DIRECTION ? link : `${link} ${DIRECTIONS[kind.direction]}`;
    const report = { name, warn: load.warn.bind(load) };
    const rows = series.take(report);
    const periods = kind.values === "totals" ? pollPeriods(rows, kind, report) : this.#rows.of(rows, kind, report);
    load.hasOneTime = (this.#records === 0 || load.hasOneTime) && rows.length === 1 && Number.isNaN(rows[0]?.[1]);
    return load.window ? within(periods, [load.window]) : periods;
  }

  #warnOfCoarse(periods: readonly Period[], name: string): void {
    const coarse = periods.filter(({ from, to }) => to - from > COARSE.seconds);
    const last = coarse.at(-1);
    if (last === undefined || secondsOf(coarse) < COARSE.share * secondsOf(periods)) return;
    const seconds = coarse.reduce((most, { from, to }) => Math.max(most, to - from), 0);
    const longest =
      seconds % (60 * MINUTE) === 0 || seconds < 60 * MINUTE ? lengthText(seconds) : formatSeconds(seconds);
    this.load.warn(
      "coarse",
      `Before ${isoTime(last.to)}, ${name} has rows of up to ${longest}. They give only their mean, so the peak and the P95 of that time are too low.`,
    );
  }

  /** A link is covered as a whole, whichever direction its counters have. */
  #warnOfDirections(name: string, own: Covered, earlier: Covered): void {
    const all = (...directions: number[]) =>
      union(directions.flatMap((direction) => [...(own[direction] ?? []), ...(earlier[direction] ?? [])]));
    const [inward, outward, either] = [all(IN), all(OUT), all(IN, OUT)];
    if (own.length > 0 && sharedSeconds(either, all(UNKNOWN_DIRECTION)) > 0) {
      this.load.warn(
        "directions",
        `${name} has counters both with a direction and without one for the same time, so that traffic counts twice. Remove one of the loads.`,
      );
    }
    const known = Math.min(secondsOf(inward), secondsOf(outward));
    if (own[IN] && own[OUT] && known < (1 - COARSE.share) * secondsOf(either)) {
      this.load.warn(
        "one way",
        `For some of its time ${name} has counters in only one direction. The other counts as idle there, so its rates are too low.`,
      );
    }
  }
}
