import type { Amount } from "../../cube/cell-request.js";
import { ReadAgain } from "../inferred.js";
import type { LoadBuilder } from "../load-builder.js";
import type { Exporter } from "./flow-sides.js";

/** Pings and time requests get answers of their own size, so it takes this many TCP records to tell. */
const TELLING_RECORDS = 3;

/**
 * NetFlow's OUT_BYTES and OUT_PKTS count the same flow as it leaves, but nfdump shows them as it does a biflow's answer.
 * They are told apart by being the same as the flow's own counters in all of an exporter's records.
 */
export class ReverseCounters {
  /** By sensor, the TCP records with the same counters both ways; -Infinity once any record has others. */
  readonly #copies = new Map<string, number>();

  constructor(private readonly load: LoadBuilder) {}

  /** For a record that has them: whether they count. */
  areAnswer({ sensor }: Exporter, isTcp: boolean, own: readonly Amount[], reverse: readonly Amount[]): boolean {
    if (this.load.job.inferred?.copyingSensors?.includes(sensor)) {
      this.load.warn(
        "copied counters",
        `The reverse counters of ${sensor} only repeat each flow's own, as a FortiGate's do, so they are left out.`,
      );
      return false;
    }
    const isCopy = own.every((amount, i) => amount === reverse[i]);
    this.#copies.set(sensor, isCopy ? (this.#copies.get(sensor) ?? 0) + Number(isTcp) : -Infinity);
    return true;
  }

  finish(): void {
    const copyingSensors = [...this.#copies].flatMap(([sensor, count]) => (count >= TELLING_RECORDS ? [sensor] : []));
    if (copyingSensors.length > 0) throw new ReadAgain({ copyingSensors });
  }
}
