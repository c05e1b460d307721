import { compareKeys } from "../cube/keys.js";
import { ALL_FLOWS, type Estimate, estimateFlows, type FlowSample, type SampledFlow } from "../cube/samples.js";
import { WirecubeError } from "../errors.js";
import { DEFAULT_SEED, seedHash, wordOf } from "../sketch/key-hash.js";
import { DOUBLE_CODEC, MAX_THETA, writeTuples } from "../sketch/tuple-format.js";

import { findNamed } from "./find-named.js";

/** @internal The most flows that are read of one slice. */
export const SLICE_FLOWS = 65_536;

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

/** @internal */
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

/** @internal */
export function known(sample: FlowSample): FlowSample {
  if (sample.theta > 0n) return sample;
  throw new WirecubeError(
    "invalid_argument",
    "The flows of the slice are not known: some of it was loaded from tables, or without sketches. Narrow it to other periods or interfaces.",
  );
}

/** @internal */
export function flowSketchBytes({ theta, flows }: FlowSample, { measure = "Bytes" }: FlowSketchOptions): Uint8Array {
  const { field } = findNamed(SUMMARIES, "summary", measure);
  const entries = flows.map((flow) => ({ hash: flow.hash, summary: flow[field] }));
  const state = {
    isEmpty: entries.length === 0 && theta > MAX_THETA,
    theta: theta > MAX_THETA ? MAX_THETA : theta,
    entries,
  };
  return writeTuples(state, seedHash(wordOf(BigInt(DEFAULT_SEED))), DOUBLE_CODEC);
}
