import type { ContentFile } from "../content/content-file.js";

const HELD_BYTES = 64 * 2 ** 20;
const FIRST_ROWS = 16;

export type Triple = [number, number, number];

/** Rows of three numbers that belong together. */
export class Partition {
  readonly spilled: (readonly [start: number, end: number])[] = [];
  values = new Float64Array(0);
  held = 0;
  count = 0;
}

/** Gathers rows by partition, in any order and any number, with bounded memory. */
export class Partitions {
  readonly #holding = new Set<Partition>();
  #bytes = 0;
  #file: ContentFile | undefined;

  /** More than `heldBytes` waits on disk. */
  constructor(
    private readonly openScratch: () => ContentFile,
    private readonly heldBytes = HELD_BYTES,
  ) {}

  add(partition: Partition, first: number, second: number, third: number): void {
    if (partition.held === partition.values.length) this.#makeRoom(partition);
    const { values, held } = partition;
    values[held] = first;
    values[held + 1] = second;
    values[held + 2] = third;
    partition.held += 3;
    partition.count++;
  }

  /** In the order in which they were added. The partition is empty afterwards. */
  take(partition: Partition): Triple[] {
    const rows: Triple[] = [];
    const append = (values: Float64Array) => {
      for (let at = 0; at < values.length; at += 3)
        rows.push([values[at] ?? 0, values[at + 1] ?? 0, values[at + 2] ?? 0]);
    };
    for (const [start, end] of partition.spilled.splice(0))
      append(new Float64Array(this.#file?.read(start, end).buffer ?? new ArrayBuffer(0)));
    append(partition.values.subarray(0, partition.held));
    this.#release(partition);
    return rows;
  }

  #makeRoom(partition: Partition): void {
    if (this.#bytes > this.heldBytes) this.#spill();
    const values = new Float64Array(Math.max(3 * FIRST_ROWS, 2 * partition.values.length));
    values.set(partition.values);
    this.#bytes += values.byteLength - partition.values.byteLength;
    partition.values = values;
    this.#holding.add(partition);
  }

  #spill(): void {
    this.#file ??= this.openScratch();
    for (const partition of this.#holding) {
      const start = this.#file.size;
      this.#file.append(new Uint8Array(partition.values.buffer, 0, 8 * partition.held));
      partition.spilled.push([start, start + 8 * partition.held]);
      this.#release(partition);
    }
  }

  #release(partition: Partition): void {
    this.#bytes -= partition.values.byteLength;
    partition.values = new Float64Array(0);
    partition.held = 0;
    this.#holding.delete(partition);
  }
}
