import { type DaysLater, type RowLength, rowEnd, rowStart } from "../../../coverage/row-step.js";
import { END_OF_TIME } from "../../../cube/calendar.js";
import type { Amount } from "../../../cube/cell-request.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { LONGEST_ROW } from "../../../cube/row-timing.js";
import { daysLaterIn, zoneNamed } from "../../../cube/zones.js";
import { badInput, quoted } from "../../bad-input.js";
import { chooseSeries, type NamedColumn } from "../../links/choose-series.js";
import type { LinkCounters } from "../../links/link-counters.js";
import { linkOfFile } from "../../links/link-names.js";
import type { Series, SeriesKind } from "../../links/series.js";
import { parseUnit } from "../../links/series-name.js";
import { setSpeed, speedScale } from "../../links/speeds.js";
import type { Columns } from "../layouts/layout.js";
import { isMissing } from "../values/counts.js";
import { parseDirection } from "../values/field-values.js";
import { FieldMemo, type Fields, NO_COLUMN } from "../values/fields.js";
import type { Parsers, RowContext } from "./row-context.js";
import { parseInterval } from "./row-lengths.js";

interface SeriesColumn {
  readonly named: NamedColumn;
  readonly kind: Omit<SeriesKind, "link" | "direction">;
  /** By link, and then by direction. */
  readonly series: Series[][];
  /** In the latest row. */
  value: Amount | undefined;
}

/** Reads the rows of a table of link counters into their series. */
export class LinkCounterRows {
  readonly #columns: SeriesColumn[];
  readonly #direction = new FieldMemo(parseDirection);
  readonly #directionColumn: number;
  readonly #speedColumns: readonly number[];
  readonly #end: FieldMemo<number>;
  readonly #hasLengths: boolean;
  readonly #interval: RowLength | undefined;
  readonly #daysLater: DaysLater;
  readonly #namesLinks: boolean;
  #onlyLink: number | undefined;

  constructor(
    private readonly columns: Columns,
    private readonly context: RowContext,
    private readonly parsers: Parsers,
    private readonly counters: LinkCounters,
  ) {
    const { interval, timezone } = parsers.load.job.options;
    this.#columns = chooseSeries(columns.header).map((named) => ({
      named,
      kind: this.#kindOf(named),
      series: [],
      value: 0,
    }));
    // Beside a column of directions, "in" may be only the word before a unit.
    const isOneWay = this.#columns.filter(({ kind }) => kind.measure === "bytes").length === 1;
    this.#directionColumn = (isOneWay ? columns.of("direction")[0] : undefined) ?? NO_COLUMN;
    this.#speedColumns = columns.of("speed");
    this.#end = new FieldMemo((text) => (isMissing(text) ? Number.NaN : parsers.times.parse(text)));
    this.#hasLengths = columns.has("end") || columns.has("seconds");
    this.#interval = interval === undefined ? undefined : parseInterval(interval);
    this.#daysLater = daysLaterIn(zoneNamed(timezone ?? "UTC"));
    this.#namesLinks = columns.has("interface") || columns.has("interface_index") || columns.has("sensor");
  }

  /** The columns that it reads traffic from. */
  get used(): number[] {
    return this.#columns.map(({ named }) => named.column);
  }

  /** Throws before it counts anything, if it throws. */
  add(fields: Fields): void {
    const { load, numbers } = this.parsers;
    const time = this.context.quickTime(fields);
    for (const own of this.#columns) {
      const { column, text } = own.named;
      own.value =
        own.kind.values === "totals" ? numbers.count(fields, column, text) : numbers.measure(fields, column, text);
    }
    const stated =
      this.#directionColumn === NO_COLUMN ? undefined : this.#direction.read(fields, this.#directionColumn);
    let from = time;
    let to = this.#hasLengths ? this.#statedEnd(fields, time) : Number.NaN;
    if (Number.isNaN(to) && (this.#interval !== undefined || this.columns.layout.stated))
      [from, to] = this.#rowAt(time);
    if (to < from || from < 0 || to - from > LONGEST_ROW || to > END_OF_TIME)
      throw badInput("a row must end after it starts, and last a year at most. Correct its times.");
    const link = this.#link(fields);
    for (const { named, kind, series, value } of this.#columns) {
      if (value === undefined) continue;
      const direction = stated ?? named.direction ?? load.labels.direction();
      series[link] ??= [];
      series[link][direction] ??= this.counters.series({ ...kind, link, direction });
      if (kind.values === "totals") series[link][direction].addTotal(time, value);
      else series[link][direction].addRow(from, to, Number(value));
    }
    for (const column of this.#speedColumns)
      setSpeed(load.linkAt(link), fields.digits(column), speedScale(this.columns.header[column] ?? "") ?? 0);
  }

  #kindOf(named: NamedColumn): SeriesColumn["kind"] {
    const { load } = this.parsers;
    const { measure, text, totalBits } = named;
    const { unit: given, cumulative } = load.job.options;
    const isGiven = given !== undefined && measure === "bytes";
    const unit = isGiven ? parseUnit(given) : (this.columns.layout.stated?.unit ?? named.unit);
    load.labels.applied.add("unit");
    if (cumulative || (totalBits !== undefined && !unit?.isPerSecond && cumulative !== false)) {
      if (!this.context.hasTime) throw badInput("running totals need a time column to put them in order. Add one.");
      return { measure, values: "totals", scale: unit?.scale ?? 1, bits: totalBits || undefined };
    }
    if (unit === undefined)
      throw badInput(`the column ${quoted(text)} names no unit. Give one with --unit, such as bytes, bit/s or Mbit/s.`);
    if (unit.isRateAssumed)
      load.warn(
        "unit",
        `${quoted(text)} is read as a rate per second. If it is what passed in each row, convert it to bytes.`,
      );
    return { measure, values: unit.isPerSecond ? "rates" : "amounts", scale: unit.scale };
  }

  #link(fields: Fields): number {
    if (this.#namesLinks) return this.context.link(fields);
    const { load } = this.parsers;
    this.#onlyLink ??= load.job.options.path === undefined ? this.context.link(fields) : linkOfFile(load);
    return this.#onlyLink;
  }

  #statedEnd(fields: Fields, time: number): number {
    const end = this.#end.read(fields, fields.firstFilled(this.columns.of("end")));
    if (!Number.isNaN(end)) return end;
    return (
      time + (this.parsers.numbers.measure(fields, fields.firstFilled(this.columns.of("seconds")), "seconds") ?? end)
    );
  }

  #rowAt(time: number): [from: number, to: number] {
    const { load } = this.parsers;
    const { stated } = this.columns.layout;
    if (stated) return stated.isTimeTheEnd ? [time - stated.seconds, time] : [time, time + stated.seconds];
    const length = this.#interval ?? RATE_BUCKET;
    load.labels.applied.add("interval");
    const from = typeof length === "number" && length < RATE_BUCKET ? time : rowStart(time, load.job.grain);
    return [from, rowEnd(from, length, this.#daysLater)];
  }
}
