import { range } from "./statistics.js";
import { valuesOf } from "./warehouse.js";

export const [BUCKET, HOUR, DAY] = [300, 3600, 86_400];
export const MONDAY = Date.parse("2026-03-02T00:00Z") / 1000;
export const iso = (seconds) => new Date((MONDAY + seconds) * 1000).toISOString().replace(".000", "");

/** Each row starts with its seconds since Monday. */
export const table = (header, rows) =>
  [header, ...rows.map(([time, ...rest]) => [iso(time), ...rest].join())].join("\n");

/** Five-minute rows at 8,000 bit/s in and 16,000 out. */
export const steady = (first, count) =>
  table(
    "time,in_bps,out_bps",
    range(count).map((i) => [(first + i) * BUCKET, 8000, 16_000]),
  );

/** The bytes, the mean, the peak and the covered seconds. */
export function figures(source, sensor, direction = "in", name = undefined) {
  const link = `[Interface].[${sensor}]${name ? `.[${name}]` : ""}`;
  const measures = "{[Bytes], [Bits per Second], [Peak Bits per Second], [Covered Seconds]}";
  return valuesOf(source, `SELECT ${measures} ON 0 FROM [Traffic] WHERE (${link}, [Direction].[${direction}])`);
}

const written = (value) => (Number.isNaN(value) ? "NaN" : value.toExponential(10).replace(/e([+-])(\d)$/, "e$10$2"));

/** Each archive is its consolidation, its steps to a row, and its rows, the oldest first. */
export function rrdDump({ end, sources = ["traffic_in", "traffic_out"], type = "COUNTER", archives }) {
  const rows = (all) =>
    all.map((row) => `<row>${row.map((value) => `<v>${written(value)}</v>`).join("")}</row>`).join("\n");
  return `<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE rrd SYSTEM "rrdtool.dtd">
<rrd><version>0003</version><step>300</step><lastupdate>${MONDAY + end}</lastupdate>
${sources.map((name) => `<ds><name> ${name} </name><type> ${type} </type></ds>`).join("\n")}
${archives.map(([cf, steps, all]) => `<rra><cf>${cf}</cf><pdp_per_row>${steps}</pdp_per_row><database>\n${rows(all)}</database></rra>`).join("\n")}
</rrd>`;
}

/** The same as RRDtool lays it out on x86-64, with each ring turned by two rows. */
export function rrdFile({ end, sources = ["traffic_in", "traffic_out"], type = "COUNTER", archives }) {
  const struct = (size, fields) => {
    const bytes = Buffer.alloc(size);
    for (const [at, value] of Object.entries(fields))
      if (typeof value === "string") bytes.write(value, Number(at));
      else if (value > 1e100) bytes.writeDoubleLE(value, Number(at));
      else bytes.writeBigUInt64LE(BigInt(value), Number(at));
    return bytes;
  };
  const ring = (rows) => [...rows.slice(-2), ...rows.slice(0, -2)].flat();
  return Buffer.concat([
    struct(128, { 0: "RRD", 4: "0003", 16: 8.642135e130, 24: sources.length, 32: archives.length, 40: 300 }),
    ...sources.map((name) => struct(120, { 0: name, 20: type })),
    ...archives.map(([cf, steps, rows]) => struct(120, { 0: cf, 24: rows.length, 32: steps })),
    struct(16, { 0: MONDAY + end }),
    Buffer.alloc(sources.length * (112 + 80 * archives.length)),
    ...archives.map(() => struct(8, { 0: 1 })),
    ...archives.map(([, , rows]) => Buffer.from(Float64Array.from(ring(rows)).buffer)),
  ]);
}

const RATES = [
  [100, 200],
  [Number.NaN, Number.NaN],
  [300, 0],
];
const nullable = (value) => (Number.isNaN(value) ? null : value);
const endOf = (row) => MONDAY + (row + 1) * BUCKET;
const vnstatRow = ([rx, tx], i) =>
  Number.isNaN(rx) ? [] : { timestamp: endOf(i - 1), rx: rx * BUCKET, tx: tx * BUCKET };
const RRD = { end: 3 * BUCKET + 17, archives: [["AVERAGE", 1, RATES]] };

/** The same quarter of an hour in each format: 100 and 300 bytes a second in, with a gap between. */
export const SAMPLES = {
  "RRD dump": rrdDump(RRD),
  RRD: rrdFile(RRD),
  "RRD fetch": `       traffic_in  traffic_out\n\n${RATES.map((row, i) => `${endOf(i)}: ${row.map(written).join(" ").replaceAll("NaN", "-nan")}\n`).join("")}`,
  "RRD xport": `<xport><meta><start>${endOf(0)}</start><step>300</step><legend><entry>In bits/s</entry><entry>Out bits/s</entry></legend></meta>
<data>${RATES.map((row) => `<row>${row.map((value, i) => `<v${i}>${written(8 * value)}</v${i}>`).join("")}</row>`).join("\n")}</data></xport>`,
  "RRD xport as JSON": JSON.stringify({
    about: "RRDtool graph JSON output",
    meta: { start: endOf(0), step: 300, legend: ["INOCTETS", "OUTOCTETS"] },
    data: RATES.map((row, i) => [`${endOf(i)}`, ...row.map(nullable)]),
  }),
  "Cacti CSV": `\ufeff"Title","Edge"\n"Vertical Label","bits per second"\n"Step","300"\n"Nth Percentile","7","|95:bits|"\n""
"Date","col3-cdefa","Inbound","Outbound"\n${RATES.map(
    ([a, b], i) =>
      `"${iso((i + 1) * BUCKET)
        .slice(0, -1)
        .replace("T", " ")}","9e9","${written(8 * a)}","${written(8 * b)}"\n`,
  ).join("")}`,
  vnStat: JSON.stringify({
    vnstatversion: "2.10",
    jsonversion: "2",
    interfaces: [
      {
        name: "eth0",
        created: { timestamp: MONDAY },
        updated: { timestamp: endOf(2) },
        traffic: { fiveminute: RATES.flatMap(vnstatRow), hour: [{ timestamp: MONDAY, rx: 120_000, tx: 60_000 }] },
      },
    ],
  }),
  CSV: table(
    "time,seconds,In (kB/s),Out (kB/s)",
    RATES.map((row, i) => [i * BUCKET, BUCKET, ...row.map((value) => value / 1000)]),
  ),
};

export const prometheusReply = (...series) =>
  JSON.stringify({
    status: "success",
    data: {
      resultType: "matrix",
      result: series.map(([metric, ...values]) => ({
        metric,
        values: values.map((value, i) => [MONDAY + i * BUCKET, `${value}`]),
      })),
    },
  });

/** The rows are the newest first, each its end and its rate in. */
export const mrtgLog = (rows) =>
  [
    `${MONDAY + rows[0][0]} 12345 678`,
    ...rows.map(([end, rate]) => `${MONDAY + end} ${rate} ${2 * rate} ${9 * rate} ${9 * rate}`),
  ].join("\n");
