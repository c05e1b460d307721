import { TextDecoding } from "../readers/text-decoding.js";

/** Stands for a column that the table does not have. */
export const NO_COLUMN = -1;

const MEMO_BITS = 12;
const FIRST_COLUMNS = 64;
/** By how many of a word's bytes count. */
const MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1);

/** One row of any table, as ranges of bytes. The same object serves every row, and text is made only on demand. */
export class Fields {
  bytes: Buffer = Buffer.alloc(0);
  starts = new Int32Array(FIRST_COLUMNS);
  ends = new Int32Array(FIRST_COLUMNS);
  count = 0;
  /** Where the row is, for messages. */
  position = 0;
  /** Whether quotes within the row's fields are still doubled. */
  hasDoubledQuotes = false;
  #view: DataView = new DataView(new ArrayBuffer(0));

  constructor(
    readonly unit: "line" | "row",
    readonly decoding = new TextDecoding(new Uint8Array()),
  ) {}

  get place(): string {
    return `${this.unit} ${this.position}`;
  }

  useBytes(bytes: Buffer): void {
    this.bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  setRange(column: number, start: number, end: number): void {
    if (column >= this.starts.length) {
      const longer = (old: Int32Array) => Int32Array.from({ length: 2 * column }, (_, i) => old[i] ?? 0);
      [this.starts, this.ends] = [longer(this.starts), longer(this.ends)];
    }
    this.starts[column] = start;
    this.ends[column] = end;
  }

  /** The four bytes from `at`, with zeros for those from `end` on. */
  word(at: number, end: number): number {
    const count = Math.min(end - at, 4);
    if (at + 4 > this.bytes.length) return this.bytes.readUIntLE(at, count);
    return this.#view.getInt32(at, true) & (MASKS[count] ?? 0);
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
    const { bytes } = this;
    const start = this.starts[column] ?? 0;
    const end = this.ends[column] ?? 0;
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
    this.starts.copyWithin(column + 1, column + 2, this.count);
    this.ends.copyWithin(column, column + 1, this.count);
    this.count--;
  }

  /** Fills the row from a format that has already split it. */
  assign(texts: readonly string[], position: number): this {
    const joined = texts.join("");
    const length = Buffer.byteLength(joined);
    if (length > this.bytes.length) this.useBytes(Buffer.alloc(2 * length));
    this.bytes.write(joined);
    let at = 0;
    for (const [column, text] of texts.entries()) {
      const start = at;
      at += length === joined.length ? text.length : Buffer.byteLength(text);
      this.setRange(column, start, at);
    }
    this.count = texts.length;
    this.position = position;
    return this;
  }
}

interface Remembered<Value> {
  readonly length: number;
  readonly words: readonly number[];
  readonly value: Value;
}

/** Remembers what recent field values came to, so that a value that repeats is decoded and parsed only once. */
export class FieldMemo<Value> {
  readonly #entries = new Array<Remembered<Value> | undefined>(1 << MEMO_BITS).fill(undefined);

  constructor(private readonly parse: (text: string) => Value) {}

  read(fields: Fields, column: number): Value {
    const isAbsent = column === NO_COLUMN || column >= fields.count;
    const start = isAbsent ? 0 : (fields.starts[column] ?? 0);
    const end = isAbsent ? 0 : (fields.ends[column] ?? 0);
    let hash = 0;
    for (let at = start; at < end; at += 4) hash = Math.imul((hash >>> 15) ^ hash ^ fields.word(at, end), 0x9e3779b1);
    const slot = hash >>> (32 - MEMO_BITS);
    const entry = this.#entries[slot];
    return entry !== undefined && isSame(entry, fields, start, end)
      ? entry.value
      : this.#add(slot, fields, column, start, end);
  }

  #add(slot: number, fields: Fields, column: number, start: number, end: number): Value {
    const words = [];
    for (let at = start; at < end; at += 4) words.push(fields.word(at, end));
    const value = this.parse(fields.text(column));
    this.#entries[slot] = { length: end - start, words, value };
    return value;
  }
}

function isSame({ length, words }: Remembered<unknown>, fields: Fields, start: number, end: number): boolean {
  if (length !== end - start) return false;
  for (let i = 0; i < words.length; i++) if (words[i] !== fields.word(start + 4 * i, end)) return false;
  return true;
}
