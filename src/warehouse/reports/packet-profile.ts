import type { Selection } from "../../cube/cell-request.js";
import { INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { SAMPLE_PERIOD } from "../../cube/samples.js";
import { periodOf } from "../../cube/time-dimension.js";
import { WirecubeError } from "../../errors.js";
import { selectionsOf } from "../../mdx/slices.js";
import { type Point, writeDensity } from "../../sketch/density-format.js";
import { DensitySketch } from "../../sketch/density-sketch.js";
import type { TaskEnvironment } from "../execution/context.js";

/** The most packets that are read of one slice, and so the k of its sketch. */
const SLICE_PACKETS = 8192;

/** The kernel has a fixed width, so the axes set its meaning: one unit is a quarter of a doubling, or a third of a decade. */
const UNITS = { perDoubling: 4, perDecade: 3 };
/** Timestamps often tie, and 0 has no logarithm. */
const SHORTEST_GAP = 1e-8;
/** Past this many units from a point, its kernel is under 0.0002. */
const REACH = 2;

/** How packets spread over sizes and over the times since the packet before. */
export interface PacketProfile {
  /** How many packets it stands for. */
  readonly packets: number;
  /** Bytes, at the middle of each column. */
  readonly sizes: readonly number[];
  /** Seconds, at the middle of each row. */
  readonly gaps: readonly number[];
  /** By row and column, the share of the packets. Together they come to 1. */
  readonly shares: readonly (readonly number[])[];
}

function checkProfiled(where: readonly Selection[]): readonly Selection[] {
  for (const { level } of where.flat(2)) {
    const period = periodOf(level);
    const isKept =
      period === undefined
        ? level.dimension === INTERFACE && level.depth <= LINK_LEVEL.depth
        : typeof period !== "number" || period >= SAMPLE_PERIOD;
    if (!isKept) {
      throw new WirecubeError(
        "invalid_argument",
        `Packet profiles are kept by interface and hour, not by ${level.name}. Name only sensors, interfaces, and periods of an hour or more.`,
      );
    }
  }
  return where;
}

export async function packetSketch(environment: TaskEnvironment, slice: readonly string[]): Promise<Uint8Array> {
  const where = checkProfiled(await selectionsOf(environment, slice));
  const { population, packets } = await environment.actuals.samples.packets(where, SLICE_PACKETS, environment.signal);
  const levels: Point[][] = [];
  for (const { size, gap, weight } of packets) {
    while (2 ** levels.length <= weight) levels.push([]);
    levels[Math.round(Math.log2(weight))]?.push([
      UNITS.perDoubling * Math.log2(Math.max(size, 1)),
      UNITS.perDecade * Math.log10(Math.max(gap, SHORTEST_GAP)),
    ]);
  }
  return writeDensity({ k: SLICE_PACKETS, dimensions: 2, n: population, levels });
}

/** The sketch's estimates at each whole unit near its points. */
export async function profile(environment: TaskEnvironment, slice: readonly string[]): Promise<PacketProfile> {
  const sketch = DensitySketch.deserialize(await packetSketch(environment, slice));
  const points = [...sketch].map(({ point }) => point);
  const axis = (dimension: number) => {
    const values = points.map((point) => point[dimension] ?? 0);
    const first = Math.floor(Math.min(...values)) - REACH;
    return Array.from(
      { length: sketch.isEmpty ? 0 : Math.ceil(Math.max(...values)) + REACH - first + 1 },
      (_, i) => first + i,
    );
  };
  const [columns, rows] = [axis(0), axis(1)];
  const densities = rows.map((y) => columns.map((x) => sketch.estimate([x, y])));
  const total = densities.flat().reduce((a, b) => a + b, 0);
  return {
    packets: sketch.n,
    sizes: columns.map((x) => 2 ** (x / UNITS.perDoubling)),
    gaps: rows.map((y) => 10 ** (y / UNITS.perDecade)),
    shares: densities.map((row) => row.map((density) => density / total)),
  };
}
