import type { Selection } from "../../../cube/cell-request.js";
import { type Cube, NETWORK } from "../../../cube/model.js";
import { ALL_FLOWS, type FlowSample, type PacketSample, type SampleSource } from "../../../cube/samples.js";
import { defined } from "../../../errors.js";
import { IPV4, IPV6 } from "../../../pcap/layers/headers.js";
import { allOf } from "../key-expressions.js";
import { flowRelations } from "./flows-select.js";
import { GroupKeys } from "./group-keys.js";
import { SelectionCondition } from "./selection-condition.js";
import { SnapshotReader } from "./snapshot-reader.js";
import type { SnapshotRows } from "./snapshot-rows.js";

const IP: Selection = [IPV4, IPV6].map((network) => [{ level: defined(NETWORK.levels[0]), key: BigInt(network) }]);

export class SampleReader implements SampleSource {
  constructor(
    private readonly source: SnapshotRows,
    private readonly cube: Cube,
  ) {}

  async flows(where: readonly Selection[], size: number, signal?: AbortSignal): Promise<FlowSample> {
    const { source, cube } = this;
    const { engine } = source;
    const slice = await source.resolved({ cube, where, groupBy: [] }, signal);
    const { thetas, samples } = flowRelations(source, slice, new GroupKeys(engine.dialect, []));
    const [[least] = []] = await engine.numbers(thetas, signal);
    const theta = BigInt(least ?? ALL_FLOWS);
    const [hashes = [], packets = [], bytes = []] = await engine.numbers(
      `SELECT hash, sum(packets), sum(bytes) FROM ${samples} AND hash < ${theta} GROUP BY hash ORDER BY hash LIMIT ${size + 1}`,
      signal,
    );
    const total = await new SnapshotReader(source).read(
      { ...slice, where: [...where, IP], reading: { kind: "sums", columns: ["bytes"] }, limit: 1 },
      signal,
    );
    return {
      theta: BigInt(hashes[size] ?? theta),
      flows: hashes
        .slice(0, size)
        .map((hash, i) => ({ hash: BigInt(hash ?? 0), packets: Number(packets[i]), bytes: Number(bytes[i]) })),
      bytes: Number(total.values[0]?.[0] ?? 0),
    };
  }

  async packets(where: readonly Selection[], size: number, signal?: AbortSignal): Promise<PacketSample> {
    const { engine, tables } = this.source;
    const conditions = where.map((selection) =>
      new SelectionCondition(engine.dialect, this.cube.dimensions, selection).sql(0),
    );
    const from = tables.visible("packet_samples", allOf(conditions));
    const [count = 0, population = 0] = (await engine.numbers(`SELECT count(*), sum(weight) FROM ${from}`, signal)).map(
      ([value]) => Number(value),
    );
    // A packet that weighs less than the step is kept with a chance of its weight over the step, and then weighs that.
    const step = count <= size ? 1 : 2 ** Math.ceil(Math.log2(population / size));
    const [sizes = [], gaps = [], weights = []] = await engine.numbers(
      `SELECT size, gap, weight FROM ${from} AND lot * ${step} < weight ORDER BY lot, size, gap`,
      signal,
    );
    return {
      population,
      packets: sizes.map((size, i) => ({
        size: Number(size),
        gap: Number(gaps[i]),
        weight: Math.max(step, Number(weights[i])),
      })),
    };
  }
}
