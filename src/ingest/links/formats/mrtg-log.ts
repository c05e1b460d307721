import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { LONGEST_ROW } from "../../../cube/row-timing.js";
import { IN, OUT } from "../../../pcap/records.js";
import { badInput } from "../../bad-input.js";
import { linkOfFile } from "../link-names.js";
import { parseUnit } from "../series-name.js";
import { type CounterFormat, timeIn, valueIn } from "./counter-format.js";
import { readLines } from "./lines.js";

/** The first line has the counters. Each further one, newest first, has its end, and the mean and the most in and out. */
export const mrtgLog: CounterFormat = {
  name: "MRTG",
  recognizes: (start) => /^\s*\d{9,11}([ \t]+-?\d+){2}[ \t]*[\r\n]\s*\d{9,11}([ \t]+[\d.]+){4}(\s|$)/.test(start),
  read(text, load, counters) {
    let latest = Infinity;
    const rows = readLines(text, ([stamp, ...values], isFirst) => {
      if (isFirst) return [];
      const to = timeIn(stamp);
      if (values.length !== 4 || to > latest)
        throw badInput("a row needs a time and four values, the newest first. Copy the log again.");
      latest = to;
      return { to, values: values.map(valueIn) };
    }).flat();
    const { unit = "B/s" } = load.job.options;
    load.labels.applied.add("unit");
    const kind = { link: linkOfFile(load), measure: "bytes", values: "rates", scale: parseUnit(unit).scale } as const;
    const series = [IN, OUT].map((direction) => counters.series({ ...kind, direction }));
    // MRTG pads a young log with zeros, back to two years before it began.
    const oldest = rows.findLastIndex(({ values }) => values.some((value) => value > 0));
    for (const [i, { to, values }] of rows.slice(0, oldest + 1).entries()) {
      const from = rows[i + 1]?.to ?? to - ((rows[i - 1]?.to ?? to + RATE_BUCKET) - to);
      if (from === to || from < 0 || to - from > LONGEST_ROW) continue;
      for (const [column, own] of series.entries()) {
        const rate = values[column] ?? Number.NaN;
        if (rate >= 0) own.addRow(from, to, rate);
      }
    }
  },
};
