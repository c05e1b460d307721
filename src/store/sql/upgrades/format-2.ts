// Format 1 took a link to be watched wherever it had traffic. This works out its loads' coverage from what they stored.

import { type CoverageRecord, Source } from "../../../coverage/coverage.js";
import { PacketTimes } from "../../../coverage/packet-times.js";
import { FAR_APART } from "../../../coverage/row-step.js";
import { union } from "../../../coverage/stretches.js";
import { TableCoverage } from "../../../coverage/table-coverage.js";
import { DAY } from "../../../cube/calendar.js";
import type { WarehouseSettings } from "../../../cube/settings.js";
import { defined } from "../../../errors.js";
import { byName } from "../../../ingest/load.js";
import type { Change, StoredValue } from "../engine.js";
import { WITHOUT_LENGTH } from "../load-stats.js";

/** Loads are taken so many at a time, which bounds the memory. */
const PAGE = 5000;

interface Span {
  readonly load_id: number;
  readonly sensor: number;
  readonly interface: number;
  readonly first_bucket: number;
  readonly last_bucket: number;
  readonly covered_from: number;
  readonly covered_to: number;
}

type LoadRow = Record<"content_bytes" | "may_grow" | "head" | "identity", StoredValue> & {
  id: number;
  summary: string;
};

function byLoad<Row extends { readonly load_id: number }>(rows: readonly Row[]): (load: number) => Row[] {
  const groups = new Map<number, Row[]>();
  for (const row of rows) if (!groups.get(row.load_id)?.push(row)) groups.set(row.load_id, [row]);
  return (load) => groups.get(load) ?? [];
}

/** Only a capture of over a day can have a silence that is too long. Its cells show where. */
async function ofCapture(change: Change, spans: readonly Span[], grain: number): Promise<CoverageRecord[]> {
  const { dialect } = change;
  const { load_id, covered_from: from, covered_to: to } = defined(spans[0]);
  const times = new PacketTimes();
  for (const time of [from, to]) times.add(time);
  if (to - from > DAY) {
    const time = dialect.periodStart("time", 1);
    const [firsts = [], lasts = []] = await change.numbers(
      `SELECT min(${time}), max(${time}) FROM ${dialect.from("traffic_facts", `load_id = ${load_id}`)}
       GROUP BY ${dialect.periodStart("time", DAY)}`,
    );
    for (const time of [...firsts.map(Number), ...lasts.map((last) => Number(last) + grain - 0.001)])
      times.add(Math.min(to, Math.max(from, time)));
  }
  const endsWithCell = spans.some(({ last_bucket }) => last_bucket === to);
  const stretches = union(
    times.stretches.filter((own) => own.from < own.to || own.to < to || endsWithCell || from === to),
  );
  return spans.flatMap((span) =>
    stretches.map((own) => ({ ...own, sensor: span.sensor, interface: span.interface, source: Source.capture })),
  );
}

function ofTable(spans: readonly Span[], buckets: readonly { sensor: number; bucket: number }[], grain: number) {
  const coverage = new TableCoverage(grain);
  for (const span of spans) coverage.addPoint(span, span.first_bucket);
  const earliest = new Map(
    spans.toSorted((a, b) => b.first_bucket - a.first_bucket).map((span) => [span.sensor, span]),
  );
  for (const { sensor, bucket } of buckets) coverage.addPoint(defined(earliest.get(sensor)), bucket);
  return coverage.records();
}

function areFarApart(buckets: readonly { bucket: number }[], grain: number): boolean {
  const times = Float64Array.from(new Set(buckets.map(({ bucket }) => bucket))).sort();
  const far = times.filter((time, i) => time - (times[i - 1] ?? time) >= Math.max(FAR_APART, 2 * grain));
  return 2 * far.length > times.length - 1;
}

async function upgradePage(change: Change, loads: readonly LoadRow[], names: readonly string[], grain: number) {
  const { dialect } = change;
  const [first, last] = [loads[0]?.id, loads.at(-1)?.id];
  const own = `load_id >= ${first} AND load_id <= ${last}`;
  const spansOf = byLoad(await change.rows<Span>(`SELECT * FROM ${dialect.from("spans", own)}`));
  const countedOf = byLoad(
    await change.rows<Pick<Span, "load_id" | "sensor" | "interface">>(
      `SELECT DISTINCT load_id, sensor, interface FROM ${dialect.from("counter_facts", own)}`,
    ),
  );
  const [ids = [], sensors = [], starts = []] = await change.numbers(
    `SELECT DISTINCT load_id, sensor, ${dialect.periodStart("time", 1)} FROM ${dialect.from("link_buckets", own)}`,
  );
  const bucketsOf = byLoad(
    ids.map((id, i) => ({ load_id: Number(id), sensor: Number(sensors[i]), bucket: Number(starts[i]) })),
  );

  const [coverage, summaries]: [StoredValue[][], StoredValue[][]] = [[], []];
  for (const { id, content_bytes, may_grow, head, identity, summary } of loads) {
    const load: { format: string; warnings: string[] } = JSON.parse(summary);
    const spans = spansOf(id);
    const isCapture = load.format.startsWith("pcap");
    const records =
      spans.length === 0
        ? []
        : isCapture
          ? await ofCapture(change, spans, grain)
          : ofTable(spans, bucketsOf(id), grain);
    for (const record of records)
      coverage.push([id, record.sensor, record.interface, record.source, record.from, record.to, 0, 0]);
    if (!isCapture && spans.length > 0 && areFarApart(bucketsOf(id), grain)) {
      load.warnings.push(
        `The rows lie far apart, and ${WITHOUT_LENGTH}. If they last longer than five minutes, their rates are too high: remove the load, and load it again.`,
      );
    }
    const namesOf = (part: "sensor" | "interface") =>
      [...new Set((spans.length > 0 ? spans : countedOf(id)).map((link) => defined(names[link[part]])))].sort(byName);
    const added = { sensors: namesOf("sensor"), interfaces: namesOf("interface"), records: null, twoSided: false };
    summaries.push([id, content_bytes, may_grow, head, identity, JSON.stringify({ ...load, ...added })]);
  }
  await change.insert("coverage", coverage);
  return summaries;
}

export async function toFormat2(change: Change, { grain }: WarehouseSettings): Promise<void> {
  const { dialect } = change;
  const names = (await change.rows<{ name: string }>(`SELECT name FROM ${dialect.from("names")} ORDER BY id`)).map(
    ({ name }) => name,
  );
  const loads = await change.rows<LoadRow>(`SELECT * FROM ${dialect.from("loads")} ORDER BY id`);
  if (loads.length === 0) return;
  await change.delete("loads", "id > 0");
  for (let at = 0; at < loads.length; at += PAGE)
    await change.insert("loads", await upgradePage(change, loads.slice(at, at + PAGE), names, grain));
  // With no segments, all loads are the tail, which is rolled up anew.
  for (const table of ["traffic_months", "traffic_days", "link_buckets"]) await change.delete(table, "load_id > 0");
}
