import { compareKeys } from "../../cube/keys.js";
import { ALL_FLOWS, type Estimate, estimateFlows, type FlowSample, type SampledFlow } from "../../cube/samples.js";
import { findNamed, WirecubeError } from "../../errors.js";
import { selectionsOf } from "../../mdx/slices.js";
import { DEFAULT_SEED, seedHash, wordOf } from "../../sketch/key-hash.js";
import { DOUBLE_CODEC, MAX_THETA, writeTuples } from "../../sketch/tuple-format.js";
import type { TaskEnvironment } from "../execution/context.js";

/** The most flows that are read of one slice. */
const SLICE_FLOWS = 65_536;

/** Member names or sets, such as `[Time].[2026-03-02] : [Time].[2026-03-08]`. Those of one dimension add up. */
export type Slice = readonly string[];

export interface FlowComparison {
  /** The flows that both slices have, and their bytes in each. */
  readonly both: { readonly flows: Estimate; readonly firstBytes: Estimate; readonly secondBytes: Estimate };
  readonly onlyFirst: { readonly flows: Estimate; readonly bytes: Estimate };
  readonly onlySecond: { readonly flows: Estimate; readonly bytes: Estimate };
}

export interface FlowSketchOptions {
  /** What each flow's summary holds: `Bytes`, by default, or `Packets`. */
  readonly measure?: string;
}

const SUMMARIES = [
  { name: "Bytes", field: "bytes" },
  { name: "Packets", field: "packets" },
] as const;

const sumOf = (flows: readonly SampledFlow[], power = 1) => flows.reduce((sum, { bytes }) => sum + bytes ** power, 0);

/**
 * The part's share of the sampled bytes, applied to the slice's exact total. A few large flows carry most bytes, and one
 * that the sample lacks shows only as a shortfall against that total, so the bounds are widened by it.
 */
function estimateBytes(
  total: number,
  part: readonly SampledFlow[],
  rest: readonly SampledFlow[],
  theta: number,
): Estimate {
  const rate = theta / ALL_FLOWS;
  const [own, other] = [sumOf(part), sumOf(rest)];
  if (rate === 1) return { value: own, lower: own, upper: own };
  if (own + other === 0) return { value: null, lower: 0, upper: total };
  const share = own / (own + other);
  const variance = ((1 - rate) * (sumOf(part, 2) * (1 - share) ** 2 + sumOf(rest, 2) * share ** 2)) / rate ** 2;
  // A side with few sampled flows may still hold as many as the bound on its count allows, each of a usual size.
  const unseen = (flows: readonly SampledFlow[]) =>
    ((estimateFlows(flows.length, theta).upper ?? 0) - flows.length / rate) *
    ((own + other) / (part.length + rest.length));
  const margin = 2 * Math.sqrt(variance) + Math.max(0, total - (own + other) / rate);
  return {
    value: estimateFlows(part.length, theta).value === null ? null : Math.round(total * share),
    lower: Math.floor(Math.max(own, total * share - margin - unseen(rest) * share)),
    upper: Math.ceil(Math.min(total - other, total * share + margin + unseen(part) * (1 - share))),
  };
}

export function compareFlows(first: FlowSample, second: FlowSample): FlowComparison {
  const [least = 0n] = [first.theta, second.theta].sort(compareKeys);
  const theta = Number(least);
  const split = (own: FlowSample, other: FlowSample) => {
    const others = new Set(other.flows.map(({ hash }) => hash));
    const flows = own.flows.filter(({ hash }) => hash < least);
    const [shared, alone] = [
      flows.filter(({ hash }) => others.has(hash)),
      flows.filter(({ hash }) => !others.has(hash)),
    ];
    const part = (part: SampledFlow[], rest: SampledFlow[]) => ({
      flows: estimateFlows(part.length, theta),
      bytes: estimateBytes(own.bytes, part, rest, theta),
    });
    return { shared: part(shared, alone), alone: part(alone, shared) };
  };
  const [a, b] = [split(first, second), split(second, first)];
  return {
    both: { flows: a.shared.flows, firstBytes: a.shared.bytes, secondBytes: b.shared.bytes },
    onlyFirst: a.alone,
    onlySecond: b.alone,
  };
}

async function flowsOf(environment: TaskEnvironment, ...slices: Slice[]): Promise<FlowSample> {
  const where = await selectionsOf(environment, ...slices);
  const sample = await environment.actuals.samples.flows(where, SLICE_FLOWS, environment.signal);
  if (sample.theta > 0n) return sample;
  throw new WirecubeError(
    "invalid_argument",
    "The flows of the slice are not known: some of it was loaded from tables, or without sketches. Narrow it to other periods or interfaces.",
  );
}

export async function compareSlices(environment: TaskEnvironment, first: Slice, second: Slice, within: Slice) {
  return compareFlows(await flowsOf(environment, first, within), await flowsOf(environment, second, within));
}

export async function flowSketch(environment: TaskEnvironment, slice: Slice, measure = "Bytes"): Promise<Uint8Array> {
  const { theta, flows } = await flowsOf(environment, slice);
  const { field } = findNamed(SUMMARIES, "summary", measure);
  const entries = flows.map((flow) => ({ hash: flow.hash, summary: flow[field] }));
  const isExact = theta > MAX_THETA;
  const state = { isEmpty: entries.length === 0 && isExact, theta: isExact ? MAX_THETA : theta, entries };
  return writeTuples(state, seedHash(wordOf(BigInt(DEFAULT_SEED))), DOUBLE_CODEC);
}
