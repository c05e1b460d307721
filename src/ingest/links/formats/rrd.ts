// What RRDtool's forms share. A row's time is its end, and its values are rates.
import { LONGEST_ROW } from "../../../cube/row-timing.js";
import { listed } from "../../../cube/units.js";
import { badInput, noTraffic, quoted } from "../../bad-input.js";
import type { LoadBuilder } from "../../load-builder.js";
import { finestRows } from "../archives.js";
import { chooseSeries, type NamedColumn } from "../choose-series.js";
import type { LinkCounters } from "../link-counters.js";
import { linkOfFile } from "../link-names.js";
import { parseUnit } from "../series-name.js";
import { timeIn } from "./counter-format.js";

export interface RrdArchive {
  readonly step: number;
  /** That of its newest row. */
  readonly end: number;
  /** Row by row, the oldest first, with a value for each source. NaN is not known. */
  readonly values: ArrayLike<number>;
}

export interface Rrd {
  /** The names of the data sources, or the legends. */
  readonly sources: readonly string[];
  /** The sources that store what they are given, in whichever unit. */
  readonly gauges?: readonly boolean[];
  /** Only those of averages. */
  readonly archives: readonly RrdArchive[];
}

/** collectd has the sources rx and tx in these files too. */
const OTHER_FILES = /(^|[/\\])if_(packets|errors|dropped)\b/;

function sourcesOf({ sources }: Rrd, { job }: LoadBuilder): NamedColumn[] {
  const chosen = OTHER_FILES.test(job.name) ? [] : chooseSeries(sources);
  if (chosen.length > 0) return chosen;
  const [text] = sources;
  if (text !== undefined && sources.length === 1 && (job.options.direction ?? job.options.unit) !== undefined)
    return [
      { text, column: 0, measure: "bytes", direction: undefined, unit: undefined, totalBits: undefined, otherWords: 0 },
    ];
  throw noTraffic(
    `none of its series (${listed(sources.map(quoted))}) is named as a link's traffic. Export that with rrdtool xport, under the legends in and out, or give --direction for a single series.`,
  );
}

function rowsOf({ step, end, values }: RrdArchive, column: number, width: number) {
  const count = values.length / width;
  if (!Number.isInteger(count)) throw badInput("its rows do not all have one value for each series. Export it again.");
  if (!Number.isInteger(step) || step < 1 || step > LONGEST_ROW)
    throw badInput(`its step is ${step}, but a row lasts from a second to a year. Export it again.`);
  const from = timeIn(end) - count * step;
  const rows = [];
  for (let row = Math.max(0, Math.ceil(-from / step)); row < count; row++) {
    const rate = values[row * width + column] ?? Number.NaN;
    // A DERIVE without a minimum stores a reset as a negative rate.
    if (rate >= 0 && rate < Infinity)
      rows.push({ from: from + row * step, to: from + (row + 1) * step, amount: rate * step });
  }
  return { from, rows };
}

export function addRrd(rrd: Rrd, load: LoadBuilder, counters: LinkCounters): void {
  const { unit: given } = load.job.options;
  const chosen = sourcesOf(rrd, load);
  if (rrd.archives.length === 0) throw noTraffic("it has no AVERAGE archive, and only averages add up to traffic.");
  const archives = rrd.archives.toSorted((a, b) => a.step - b.step);
  const link = linkOfFile(load);
  for (const { column, text, measure, unit: named, direction = load.labels.direction() } of chosen) {
    const unit = given !== undefined && measure === "bytes" ? parseUnit(given) : named;
    if (unit === undefined && rrd.gauges?.[column])
      load.warn(
        "unit",
        `${quoted(text)} is a GAUGE with no unit, and is read as bytes per second. If it is bits, give --unit bit/s.`,
      );
    const series = counters.series({ link, direction, measure, values: "rates", scale: unit?.scale ?? 1 });
    const rows = archives.map((archive) => rowsOf(archive, column, rrd.sources.length));
    for (const { from, to, amount } of finestRows(rows, false)) series.addRow(from, to, amount / (to - from));
  }
  load.labels.applied.add("unit");
}

/** An archive's rows end at multiples of its step. */
export const newestRowEnd = (lastUpdate: number, step: number) => lastUpdate - (lastUpdate % step);
