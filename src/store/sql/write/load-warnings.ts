// What can be said of a new load only beside the loads that are there.

import { type CoverageRecord, ROTATION_GAP, Source } from "../../../coverage/coverage.js";
import { FAR_APART, lengthText } from "../../../coverage/row-step.js";
import { boundsOf } from "../../../coverage/stretches.js";
import { DAY, MINUTE } from "../../../cube/calendar.js";
import type { FinishedLoad } from "../../../ingest/load-writer.js";
import { onLinks, readRecords } from "../coverage-table.js";
import type { Beside } from "./beside.js";
import { ofCountersBesideTraffic } from "./counted-twice.js";

/** Monthly files are the furthest apart that are looked for. */
const FURTHEST_FILE = 32 * DAY;
const SIDES: readonly ("before" | "after")[] = ["before", "after"];

/** The nearest stretch of the same kind on each side of the load's own, on any of its links. */
async function neighbours(tables: Beside["tables"], own: readonly CoverageRecord[], within: number, sides = SIDES) {
  if (sides.length === 0) return [];
  const engine = await tables();
  const { from, to } = boundsOf(own);
  const links = onLinks(engine.dialect, own);
  const near = `source = ${own[0]?.source} AND covered_to > ${from - within} AND covered_from < ${to + within} AND ${links}`;
  const nearest = {
    before: [`covered_from < ${from}`, "covered_to DESC, covered_from"],
    after: [`covered_to > ${to}`, "covered_from, covered_to DESC"],
  };
  const found = [];
  for (const [beyond, order] of sides.map((side) => nearest[side]))
    found.push(...(await readRecords(engine, "coverage", `${near} AND ${beyond}`, `ORDER BY ${order} LIMIT 1`)));
  const gapTo = (other: CoverageRecord) => Math.max(from - other.to, other.from - to);
  return found.map((other) => ({ ...other, gap: gapTo(other), length: other.to - other.from }));
}

const lengthOf = (records: readonly CoverageRecord[]) => boundsOf(records).to - boundsOf(records).from;

async function ofExcerpts({ tables, stats, recent }: Beside, { coverage }: FinishedLoad): Promise<string[]> {
  const [first] = coverage;
  const length = lengthOf(coverage);
  if (first?.source !== Source.capture || length >= ROTATION_GAP || stats.loads === 0) return [];
  const isLast = stats.coveredUntil <= boundsOf(coverage).to;
  const sides = SIDES.filter((side) => (side === "before" ? recent.gapBefore(coverage) > length : !isLast));
  const others = await neighbours(tables, coverage, ROTATION_GAP, sides);
  const other = others.find((each) => each.gap > Math.max(length, each.length));
  if (other === undefined) return [];
  return [
    `The ${Math.ceil(other.gap)} seconds between this capture and load ${other.load} are longer than either, and count as idle time, as between rotated files. If nothing was capturing then, remove both, and load them with --excerpt.`,
  ];
}

async function ofOneTimeFiles(
  { tables, stats, recent }: Beside,
  { coverage, hasOneTime }: FinishedLoad,
): Promise<string[]> {
  const length = lengthOf(coverage);
  const isNear = (gap: number) => gap <= 0 || gap + length < FAR_APART;
  if (!hasOneTime || coverage.length === 0 || stats.loads === 0 || isNear(recent.gapBefore(coverage))) return [];
  const [nearest] = (await neighbours(tables, coverage, FURTHEST_FILE)).sort((a, b) => a.gap - b.gap);
  if (nearest === undefined || nearest.length !== length || nearest.step || isNear(nearest.gap)) return [];
  const apart = nearest.gap + length;
  const interval = lengthText(apart % DAY === 0 ? { days: apart / DAY } : Math.round(apart / MINUTE) * MINUTE);
  return [
    `This file and load ${nearest.load} each have one time, ${interval} apart, and their rows count for ${lengthText(length)} each. If they last longer, their rates are too high: remove them, and load them with --interval ${interval}.`,
  ];
}

async function ofOlderFlows({ stats }: Beside, { summary }: FinishedLoad): Promise<string[]> {
  if (summary.bytesOf !== "ip" || !stats.hasFlowsOfFormat1 || stats.hasLaterFlows) return [];
  return [
    "The flows that an earlier release loaded stay as they are: on their input interface alone, with no direction. New flows count as in on their input and out on their output, under their exporter's address. To make the old ones alike, remove those loads and load their files again. To keep their sensor's name, load with --sensor, such as --sensor local.",
  ];
}

/** What `--sensor` makes of an exporter depends on the others in its file. */
async function ofNamedExporters({ tables, recent }: Beside, { fingerprint }: FinishedLoad): Promise<string[]> {
  const own = Object.entries(fingerprint.exporters ?? {});
  if (own.length === 0) return [];
  const earlier = await recent.exporters(tables);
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

export async function warningsBeside(beside: Beside, load: FinishedLoad): Promise<string[]> {
  const warnings: string[] = [];
  for (const find of [ofExcerpts, ofOneTimeFiles, ofOlderFlows, ofNamedExporters, ofCountersBesideTraffic])
    warnings.push(...(await find(beside, load)));
  return warnings;
}
