import type { FlowRecord } from "./flow-record.js";

/** Twice as many are remembered. */
export const OPEN_FLOWS = 250_000;

type Report = readonly [end: number, packets: number, bytes: number, reversePackets: number, reverseBytes: number];
export type OpenFlowData = readonly (readonly [identity: string, Report])[];

/** The flows that a firewall reports again and again, each time from their start. */
export class OpenFlows {
  #recent = new Map<string, Report>();
  #older = new Map<string, Report>();

  get data(): OpenFlowData {
    return [...this.#older, ...this.#recent];
  }

  restore(data: OpenFlowData): void {
    for (const [identity, report] of data) this.#remember(identity, report);
  }

  /** Leaves the record with the time, and of totals the traffic, that no earlier report had. */
  keepNews(identity: string, record: FlowRecord, areTotals: boolean): void {
    const earlier = this.#recent.get(identity) ?? this.#older.get(identity);
    const { end, packets, bytes, reversePackets, reverseBytes } = record;
    const isLate = earlier !== undefined && end < earlier[0];
    if (!isLate) this.#remember(identity, [end, packets, bytes, reversePackets, reverseBytes]);
    // Totals that have fallen since are those of a new flow.
    if (earlier === undefined || (areTotals && !isLate && (bytes < earlier[2] || reverseBytes < earlier[4]))) return;
    record.start = Math.min(end, Math.max(record.start, earlier[0]));
    if (!areTotals) return;
    record.packets = Math.max(0, packets - earlier[1]);
    record.bytes = Math.max(0, bytes - earlier[2]);
    record.reversePackets = Math.max(0, reversePackets - earlier[3]);
    record.reverseBytes = Math.max(0, reverseBytes - earlier[4]);
  }

  #remember(identity: string, report: Report): void {
    if (this.#recent.size === OPEN_FLOWS) [this.#older, this.#recent] = [this.#recent, new Map()];
    this.#recent.set(identity, report);
  }
}
