import { TextDecoding } from "../readers/text-decoding.js";

/** Stands for a column that the table does not have. */
export const NO_COLUMN = -1;

const MEMO_SLOTS = 1 << 12;

/** One row of any table, as ranges of bytes. The same object serves every row, and text is made only on demand. */
export class Fields {
  bytes: Buffer = Buffer.alloc(1024);
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  count = 0;
  /** Where the row is, for messages. */
  position = 0;
  /** Whether quotes within the row's fields are still doubled. */
  hasDoubledQuotes = false;

  constructor(
    readonly unit: "line" | "row",
    readonly decoding = new TextDecoding(new Uint8Array()),
  ) {}

  get place(): string {
    return `${this.unit} ${this.position}`;
  }

  isEmpty(column: number): boolean {
    return column === NO_COLUMN || column >= this.count || this.starts[column] === this.ends[column];
  }

  /** The first of the columns that has a value. */
  firstFilled(columns: readonly number[]): number {
    for (let i = 0; i < columns.length; i++) if (!this.isEmpty(columns[i] ?? NO_COLUMN)) return columns[i] ?? NO_COLUMN;
    return NO_COLUMN;
  }

  text(column: number): string {
    if (this.isEmpty(column)) return "";
    const text = this.decoding.text(this.bytes.subarray(this.starts[column], this.ends[column])).trim();
    return this.hasDoubledQuotes ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  /** The value of a field of up to 15 digits and nothing else; otherwise -1. */
  digits(column: number): number {
    if (this.isEmpty(column)) return -1;
    const [bytes, start, end] = [this.bytes, this.starts[column] ?? 0, this.ends[column] ?? 0];
    if (end - start > 15) return -1;
    let value = 0;
    for (let at = start; at < end; at++) {
      const digit = (bytes[at] ?? 0) - 48;
      if (digit < 0 || digit > 9) return -1;
      value = value * 10 + digit;
    }
    return value;
  }

  /** Joins a field with the next, where a separator within a value has split it. */
  join(column: number): void {
    this.starts.splice(column + 1, 1);
    this.ends.splice(column, 1);
    this.count--;
  }

  /** Fills the row from a format that has already split it. */
  assign(texts: readonly string[], position: number): this {
    const joined = texts.join("");
    const length = Buffer.byteLength(joined);
    if (length > this.bytes.length) this.bytes = Buffer.alloc(2 * length);
    this.bytes.write(joined);
    let at = 0;
    for (const [column, text] of texts.entries()) {
      this.starts[column] = at;
      at += length === joined.length ? text.length : Buffer.byteLength(text);
      this.ends[column] = at;
    }
    this.count = texts.length;
    this.position = position;
    return this;
  }
}

/** Remembers what recent field values came to, so that a value that repeats is decoded and parsed only once. */
export class FieldMemo<Value> {
  readonly #entries = new Array<{ bytes: Uint8Array; value: Value } | undefined>(MEMO_SLOTS).fill(undefined);
  #latest: { bytes: Uint8Array; value: Value } | undefined;

  constructor(private readonly parse: (text: string) => Value) {}

  read(fields: Fields, column: number): Value {
    const { bytes } = fields;
    const isEmpty = fields.isEmpty(column);
    const start = isEmpty ? 0 : (fields.starts[column] ?? 0);
    const end = isEmpty ? 0 : (fields.ends[column] ?? 0);
    if (this.#latest !== undefined && equals(this.#latest.bytes, bytes, start, end)) return this.#latest.value;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + (bytes[at] ?? 0)) | 0;
    let entry = this.#entries[hash & (MEMO_SLOTS - 1)];
    if (entry === undefined || !equals(entry.bytes, bytes, start, end)) {
      entry = { bytes: new Uint8Array(bytes.subarray(start, end)), value: this.parse(fields.text(column)) };
      this.#entries[hash & (MEMO_SLOTS - 1)] = entry;
    }
    this.#latest = entry;
    return entry.value;
  }
}

function equals(known: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (known.length !== end - start) return false;
  for (let i = known.length - 1; i >= 0; i--) if (known[i] !== bytes[start + i]) return false;
  return true;
}
