import { DensitySketch } from "../sketch/density-sketch.js";
import { TupleSketch } from "../sketch/tuple-sketch.js";
import type { FlowComparison, FlowSketchOptions } from "./flows.js";
import type { PacketProfile } from "./packet-profile.js";
import type { Cancellable } from "./results.js";
import type { Workings } from "./workings.js";

/** Member names or sets, such as `[Time].[2026-03-02] : [Time].[2026-03-08]`. Those of one dimension add up. */
export type Slice = readonly string[];

export interface ComparisonOptions extends Cancellable {
  /** Narrows both slices. */
  readonly within?: Slice;
}

/** What the actuals' captures tell beyond sums: their flows, and their mix of packets. */
export class Sketches {
  readonly #workings: Workings;

  /** @internal */
  constructor(workings: Workings) {
    this.#workings = workings;
  }

  /** The flows and bytes in both slices, only in the first, and only in the second. */
  compareFlows(first: Slice, second: Slice, { signal, within = [] }: ComparisonOptions = {}): Promise<FlowComparison> {
    return this.#workings.read(undefined, signal, ["compareFlows", first, second, within]);
  }

  /** The slice's flows, each with its bytes or packets. */
  async flows(slice: Slice = [], { signal, measure }: FlowSketchOptions & Cancellable = {}): Promise<TupleSketch> {
    return TupleSketch.deserialize(await this.#workings.read(undefined, signal, ["flowSketch", slice, { measure }]));
  }

  /** The packets of some periods and interfaces, as the points (4 log2 bytes, 3 log10 seconds since the one before). */
  async packets(slice: Slice = [], { signal }: Cancellable = {}): Promise<DensitySketch> {
    return DensitySketch.deserialize(await this.#workings.read(undefined, signal, ["packetSketch", slice]));
  }

  /** The density of that sketch on a grid. */
  profile(slice: Slice = [], { signal }: Cancellable = {}): Promise<PacketProfile> {
    return this.#workings.read(undefined, signal, ["profile", slice]);
  }
}
