import type { KeyRange } from "../../cube/keys.js";
import { RATE_BUCKET } from "../../cube/rate-buckets.js";
import { reachOf, TIMING } from "../../cube/row-timing.js";
import { defined } from "../../errors.js";
import type { RowBatch } from "../load-writer.js";
import { columnsOf, type Link } from "./cell-columns.js";
import { bucketAt, type CellRows } from "./cell-table.js";

export const BATCH_ROWS = 1 << 14;

function wordSum(words: Uint32Array, first: number): number {
  let sum = 0;
  for (let i = first; i < words.length; i += 2) sum += words[i] ?? 0;
  return sum;
}

function columnSum({ buffer }: BigUint64Array): bigint {
  const words = new Uint32Array(buffer);
  return BigInt(wordSum(words, 0)) + (BigInt(wordSum(words, 1)) << 32n);
}

/** Turns the rows that leave a `CellTable` into batches, and keeps account of what has left. */
export class CellBatches {
  packets = 0n;
  bytes = 0n;
  capturedBytes = 0n;
  rows = 0;
  /** As a finished load has it. */
  reach = 0;
  /** By bucket, the drain that first held it, and the client of its first row. */
  readonly #firsts = new Map<number, { readonly drain: number; readonly client: number }>();
  readonly #revisited = new Set<number>();
  #drains = 0;

  constructor(
    private readonly grain: number,
    private readonly links: readonly Link[],
    private readonly timingOf: (client: number, cell: number) => number,
    private readonly send: (batch: RowBatch) => void,
  ) {}

  /** The times that left the table more than once, or have rows of several lengths, and so may hold a cell twice. */
  get revisited(): KeyRange[] {
    return [...this.#revisited].map((bucket) => ({
      first: BigInt(bucket * this.grain),
      last: BigInt((bucket + 1) * this.grain - 1),
    }));
  }

  drain(rows: CellRows): void {
    this.#drains++;
    for (let start = 0; start < rows.count; start += BATCH_ROWS) {
      const length = Math.min(BATCH_ROWS, rows.count - start);
      const columns = columnsOf(rows, start, length, this.links);
      this.packets += columnSum(columns.packets);
      this.bytes += columnSum(columns.bytes);
      this.capturedBytes += columnSum(columns.captured_bytes);
      this.rows += length;
      const [time, timing] = [new Float64Array(length), new BigUint64Array(length)];
      this.#fillTimes(rows, start, time, timing);
      this.send({ kind: "cells", length, time, columns: { ...columns, [TIMING]: timing } });
    }
  }

  #fillTimes({ words }: CellRows, start: number, times: Float64Array, timings: BigUint64Array): void {
    let previous = -1;
    let previousClient = 0;
    let timing: bigint | undefined;
    for (let row = 0, at = start * 16; row < times.length; row++, at += 16) {
      const bucket = bucketAt(words, at);
      const client = words[at + 14] ?? 0;
      const time = bucket * this.grain;
      if (bucket !== previous || client !== previousClient) {
        timing = this.#enter(bucket, client) || undefined;
        previous = bucket;
        previousClient = client;
      }
      const link = defined(this.links[words[at + 2] ?? 0]);
      if (time < link.firstBucket) link.firstBucket = time;
      if (time > link.lastBucket) link.lastBucket = time;
      times[row] = time;
      if (timing !== undefined) timings[row] = timing;
    }
  }

  /** Gives the timing of the rows that follow. */
  #enter(bucket: number, client: number): bigint {
    const first = this.#firsts.get(bucket);
    if (first === undefined) this.#firsts.set(bucket, { drain: this.#drains, client });
    else if (first.drain !== this.#drains || first.client !== client) this.#revisited.add(bucket);
    const time = bucket * this.grain;
    const timing = this.timingOf(client, time);
    if (timing > 0) this.reach = Math.max(this.reach, (time % RATE_BUCKET) + reachOf(timing));
    return BigInt(timing);
  }
}
