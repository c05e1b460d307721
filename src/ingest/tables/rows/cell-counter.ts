import { type Amount, toAmount } from "../../../cube/cell-request.js";
import { pastLimit } from "../../bad-input.js";
import type { CellKey } from "../../cells/cell-key.js";
import type { LoadBuilder } from "../../load-builder.js";
import { spread } from "./spread.js";

/** Below this, a row's measures add to a cell's words without BigInt. */
const LARGEST_PLAIN = 2 ** 52;
/** Just under 2^63, with room for the rounding of a running sum. */
const LARGEST_TOTAL = 9.2e18;
/** Cells leave the table this many rows after their bucket's last one. */
const ROWS_PER_SWEEP = 4096;

/** What a row, or one way of a biflow, comes to once its sampling rate is applied. */
export interface Traffic {
  packets: Amount;
  bytes: Amount;
  captured: Amount;
}

export function scaled(amount: Amount, rate: Amount): Amount {
  const product = Number(amount) * Number(rate);
  return product < LARGEST_PLAIN ? product : BigInt(amount) * BigInt(rate);
}

/** An exact sum that needs BigInt only now and then. */
class Sum {
  #plain = 0;
  #wide = 0n;

  add(amount: Amount): void {
    if (typeof amount === "number" && this.#plain < LARGEST_PLAIN) this.#plain += amount;
    else [this.#wide, this.#plain] = [this.#wide + BigInt(this.#plain) + BigInt(amount), 0];
  }

  get value(): Amount {
    return toAmount(this.#wide + BigInt(this.#plain));
  }
}

/** Counts a table's traffic into the load's cells, and keeps its totals, in which each record counts once. */
export class CellCounter {
  /** Rounded, and with the rows that an earlier load holds. */
  readonly fileTotals = { packets: 0, bytes: 0 };
  #own = { records: 0, packets: new Sum(), bytes: new Sum() };
  readonly #stored = { packets: 0, bytes: 0, captured: 0 };
  #earliestBucket = Infinity;

  constructor(private readonly load: LoadBuilder) {}

  /** A record's traffic, however many cells it goes to. */
  addToTotals({ packets, bytes }: Traffic): void {
    this.fileTotals.packets += Number(packets);
    this.fileTotals.bytes += Number(bytes);
    this.#own.packets.add(packets);
    this.#own.bytes.add(bytes);
    if (Math.max(this.fileTotals.packets, this.fileTotals.bytes) > LARGEST_TOTAL) throw tooLarge();
  }

  /** It is spread over the cells from `start` to `end`. */
  addToCells(key: CellKey, start: number, end: number, { packets, bytes, captured }: Traffic): void {
    const { cells, job } = this.load;
    const stored = this.#stored;
    stored.packets += Number(packets);
    stored.bytes += Number(bytes);
    stored.captured += Number(captured);
    if (Math.max(stored.packets, stored.bytes, stored.captured) > LARGEST_TOTAL) throw tooLarge();
    key.bucket = Math.floor(start / job.grain);
    if (key.bucket < this.#earliestBucket) this.#earliestBucket = key.bucket;
    const isInOneCell = end <= (key.bucket + 1) * job.grain;
    if (isInOneCell && typeof packets === "number" && typeof bytes === "number" && typeof captured === "number") {
      cells.add(key, packets, bytes, captured);
      return;
    }
    for (const { bucket, amounts } of spread(start, end, job.grain, [packets, bytes, captured].map(BigInt))) {
      key.bucket = bucket;
      cells.addExactly(key, amounts);
    }
  }

  endRecord(): void {
    if (++this.#own.records % ROWS_PER_SWEEP > 0) return;
    this.load.cells.retireBefore(this.#earliestBucket);
    this.#earliestBucket = Infinity;
  }

  /** An earlier load holds the records so far. */
  forget(): void {
    this.#own = { records: 0, packets: new Sum(), bytes: new Sum() };
  }

  finish(records = this.#own.records): void {
    const { packets, bytes } = this.#own;
    this.load.totals = { records, packets: packets.value, bytes: bytes.value };
  }
}

function tooLarge(): Error {
  return pastLimit("the file's total passes 2^63, which is more than a load holds. Check the figures.");
}
