// What can be said of a new load only beside the loads that are there.
import { type CoverageRecord, ROTATION_GAP, Source } from "../../../coverage/coverage.js";
import { FAR_APART, lengthText } from "../../../coverage/row-step.js";
import { DAY, MINUTE } from "../../../cube/calendar.js";
import type { LoadSummary } from "../../../ingest/load.js";
import type { FinishedLoad } from "../../../ingest/load-writer.js";
import { readRecords } from "../coverage-table.js";
import type { Tables } from "../engine.js";
import { isAmong } from "../key-expressions.js";

/** Monthly files are the furthest apart that are looked for. */
const FURTHEST_FILE = 32 * DAY;
const RECENT_LOADS = 100;

/** The words by which the warning on such a load of format 1 is found again. */
export const WITHOUT_LENGTH = "were loaded by a release in which rows had no length";

/** A condition on the table of loads. Users' text cannot match it, since its quotes are escaped there. */
export function summaryHas(field: keyof LoadSummary, value: boolean | "ip" | null): string {
  return `summary LIKE '%"${field}":${JSON.stringify(value)}%'`;
}

/** The nearest stretch of the same kind on each side of the load's own, on any of its links. */
async function neighbours(engine: Tables, own: readonly CoverageRecord[], within: number) {
  const from = own.reduce((least, record) => Math.min(least, record.from), Infinity);
  const to = own.reduce((most, record) => Math.max(most, record.to), 0);
  const links = isAmong(
    engine.dialect,
    ["sensor", "interface"],
    [own.map(({ sensor }) => sensor), own.map((record) => record.interface)],
  );
  const near = `source = ${own[0]?.source} AND covered_to > ${from - within} AND covered_from < ${to + within} AND ${links}`;
  const found = [
    ...(await readRecords(
      engine,
      `${near} AND covered_from < ${from}`,
      "ORDER BY covered_to DESC, covered_from LIMIT 1",
    )),
    ...(await readRecords(engine, `${near} AND covered_to > ${to}`, "ORDER BY covered_from, covered_to DESC LIMIT 1")),
  ];
  const gapTo = (other: CoverageRecord) => Math.max(from - other.to, other.from - to);
  return {
    length: to - from,
    others: found.map((other) => ({ ...other, gap: gapTo(other), length: other.to - other.from })),
  };
}

async function ofExcerpts(engine: Tables, { coverage }: FinishedLoad): Promise<string[]> {
  const [first] = coverage;
  if (first?.source !== Source.capture) return [];
  const { length, others } = await neighbours(engine, coverage, ROTATION_GAP);
  const other = others.find((each) => each.gap > Math.max(length, each.length));
  if (other === undefined) return [];
  return [
    `The ${Math.ceil(other.gap)} seconds between this capture and load ${other.load} are longer than either, and count as idle time, as between rotated files. If nothing was capturing then, remove both, and load them with --excerpt.`,
  ];
}

async function ofOneTimeFiles(engine: Tables, { coverage, hasOneTime }: FinishedLoad): Promise<string[]> {
  if (!hasOneTime || coverage.length === 0) return [];
  const { length, others } = await neighbours(engine, coverage, FURTHEST_FILE);
  const [nearest] = others.sort((a, b) => a.gap - b.gap);
  if (nearest === undefined || nearest.length !== length || nearest.step) return [];
  const apart = nearest.gap + length;
  if (nearest.gap <= 0 || apart < FAR_APART) return [];
  const interval = lengthText(apart % DAY === 0 ? { days: apart / DAY } : Math.round(apart / MINUTE) * MINUTE);
  return [
    `This file and load ${nearest.load} each have one time, ${interval} apart, and their rows count for ${lengthText(length)} each. If they last longer, their rates are too high: remove them, and load them with --interval ${interval}.`,
  ];
}

/** Format 1 kept no count of records. */
async function ofOlderFlows(engine: Tables, { summary }: FinishedLoad): Promise<string[]> {
  if (summary.bytesOf !== "ip") return [];
  const [[all] = [], [older] = []] = await engine.numbers(
    `SELECT count(*), sum(CASE WHEN ${summaryHas("records", null)} THEN 1 ELSE 0 END)
     FROM ${engine.dialect.from("loads", summaryHas("bytesOf", "ip"))}`,
  );
  if (Number(all) === 0 || all !== older) return [];
  return [
    "The flows that an earlier release loaded stay as they are: on their input interface alone, with no direction. New flows count as in on their input and out on their output, under their exporter's address. To make the old ones alike, remove those loads and load their files again. To keep their sensor's name, load with --sensor, such as --sensor local.",
  ];
}

/** What `--sensor` makes of an exporter depends on the others in its file. */
async function ofNamedExporters(engine: Tables, { fingerprint }: FinishedLoad): Promise<string[]> {
  const own = Object.entries(fingerprint.exporters ?? {});
  if (own.length === 0) return [];
  const loads = engine.dialect.from("loads", `identity LIKE '%"exporters":{"%'`);
  const rows = await engine.rows<{ identity: string }>(
    `SELECT identity FROM ${loads} ORDER BY id DESC LIMIT ${RECENT_LOADS}`,
  );
  const earlier = rows.flatMap(({ identity }) => Object.entries<string>(JSON.parse(identity).exporters));
  for (const [address, sensor] of own) {
    if (earlier.some(([other, name]) => other === address && name === sensor)) continue;
    const clash = earlier.find(([other, name]) =>
      other === address ? name === `${sensor}-${address}` || sensor === `${name}-${address}` : name === sensor,
    );
    if (clash)
      return [
        `The exporter ${address} is the sensor ${sensor} here, and ${clash[0]} was ${clash[1]} in an earlier load, so routers may be split or added together. To keep each under its address, remove those loads and load them without --sensor.`,
      ];
  }
  return [];
}

export async function warningsBeside(engine: Tables, load: FinishedLoad): Promise<string[]> {
  const warnings: string[] = [];
  for (const find of [ofExcerpts, ofOneTimeFiles, ofOlderFlows, ofNamedExporters])
    warnings.push(...(await find(engine, load)));
  return warnings;
}
