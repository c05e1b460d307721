import type { DensitySketch } from "../sketch/density-sketch.js";
import type { TupleSketch } from "../sketch/tuple-sketch.js";
import type { Cancellable } from "../warehouse/options.js";
import type { FlowComparison, FlowSketchOptions, Slice } from "../warehouse/reports/flows.js";
import type { PacketProfile } from "../warehouse/reports/packet-profile.js";
import type { Service } from "../warehouse/service.js";

export interface ComparisonOptions extends Cancellable {
  /** Narrows both slices. */
  readonly within?: Slice;
}

/** What the actuals' captures tell beyond sums: their flows, and their mix of packets. */
export class Sketches {
  readonly #service: Service;

  /** @internal */
  constructor(service: Service) {
    this.#service = service;
  }

  /** The flows and bytes in both slices, only in the first, and only in the second. */
  compareFlows(first: Slice, second: Slice, { signal, within }: ComparisonOptions = {}): Promise<FlowComparison> {
    return this.#service.compareFlows({ first, second, member: within, signal });
  }

  /** The slice's flows, each with its bytes or packets. */
  flows(slice: Slice = [], { signal, measure }: FlowSketchOptions & Cancellable = {}): Promise<TupleSketch> {
    return this.#service.flowSketch({ member: slice, measure, signal });
  }

  /** The packets of some periods and interfaces, as the points (4 log2 bytes, 3 log10 seconds since the one before). */
  packets(slice: Slice = [], { signal }: Cancellable = {}): Promise<DensitySketch> {
    return this.#service.packetSketch({ member: slice, signal });
  }

  /** The density of that sketch on a grid. */
  profile(slice: Slice = [], { signal }: Cancellable = {}): Promise<PacketProfile> {
    return this.#service.profile({ member: slice, signal });
  }
}
