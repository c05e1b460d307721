import { PacketBuffer } from "../../../bytes/packet-buffer.js";
import { badInput } from "../../bad-input.js";
import type { Fields } from "../values/fields.js";

const LF = 10;
const CR = 13;
const SPACE = 32;
const TAB = 9;
const QUOTE = 34;
const UNFINISHED = -1;
const MAX_ROW_BYTES = 1 << 20;

/** Splits delimited text into rows without making strings: the libraries that do are ten times too slow for ingest. */
export class CsvSplitter {
  readonly #pending = PacketBuffer.allocate();
  readonly #delimiter: number;
  #line = 1;
  #afterCarriageReturn = false;
  #atStart = true;

  /** Lines before `firstLine` are passed over, whatever quotes they hold. */
  constructor(
    delimiter: string,
    private readonly fields: Fields,
    private readonly onRow: (fields: Fields) => void,
    private readonly firstLine = 1,
  ) {
    this.#delimiter = delimiter.charCodeAt(0);
  }

  get isInRow(): boolean {
    return this.#pending.readableBytes > 0;
  }

  push(chunk: Uint8Array): void {
    const pending = this.#pending.writeBytes(chunk);
    const bytes = Buffer.from(pending.view.buffer, 0, pending.writerIndex);
    if (this.#atStart && bytes[0] === 0xef && bytes.length < 3) return;
    const start = this.#atStart && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
    this.#atStart &&= bytes.length === 0;
    this.fields.useBytes(bytes);
    pending.skip(this.#takeRows(bytes, start)).discardReadBytes();
    if (pending.readableBytes > MAX_ROW_BYTES)
      throw badInput(`line ${this.#line}: a row is over 1 MiB long. Look there for a quote that is never closed.`);
  }

  /** Ends a last row that has no line break. */
  flush(): void {
    if (!this.isInRow) return;
    this.push(Uint8Array.of(LF));
    if (this.isInRow)
      throw badInput(`line ${this.#line}: a quote is never closed. Close it, or double it if it is part of the text.`);
  }

  /** Gives where the first unfinished row starts. Apart from `push`, which V8 would compile anew for each chunk. */
  #takeRows(bytes: Buffer, start: number): number {
    let at = start;
    while (at < bytes.length) {
      if (this.#afterCarriageReturn && bytes[at] === LF) at++;
      this.#afterCarriageReturn = false;
      const isSkipped = this.#line < this.firstLine;
      const end = isSkipped ? lineEnd(bytes, at) : (this.#splitPlain(bytes, at) ?? this.#split(bytes, at));
      if (end === UNFINISHED) break;
      this.#afterCarriageReturn = bytes[end] === CR;
      this.#line++;
      at = end + 1;
      if (!isSkipped) this.onRow(this.fields);
    }
    return at;
  }

  /** `#split` for most rows; undefined for one with a quote or padding. Its loop does not branch on a field's length. */
  #splitPlain(bytes: Buffer, start: number): number | undefined {
    const { fields } = this;
    const { starts, ends } = fields;
    const delimiter = this.#delimiter;
    const length = bytes.length;
    let count = 0;
    let at = start;
    for (; at < length; at++) {
      const byte = bytes[at] ?? LF;
      ends[count] = at;
      count += +(byte === delimiter);
      if (byte > QUOTE || byte === delimiter) continue;
      if (byte === LF || byte === CR) break;
      const isWithin =
        at > start && bytes[at - 1] !== delimiter && (bytes[at + 1] ?? 0) > QUOTE && bytes[at + 1] !== delimiter;
      if (byte === QUOTE || !isWithin) return undefined;
    }
    if (at === length) return UNFINISHED;
    if (count >= ends.length) return undefined;
    starts[0] = start;
    for (let column = 1; column <= count; column++) starts[column] = (ends[column - 1] ?? 0) + 1;
    fields.count = count + 1;
    fields.position = this.#line;
    fields.hasDoubledQuotes = false;
    return at;
  }

  /** Fills the fields from the row at `start`, and returns where its line break is. */
  #split(bytes: Buffer, start: number): number {
    const { fields } = this;
    const delimiter = this.#delimiter;
    const length = bytes.length;
    let quotedLines = 0;
    fields.hasDoubledQuotes = false;
    for (let at = start, count = 0; at < length; at++) {
      let byte = bytes[at] ?? LF;
      while (byte === SPACE || (byte === TAB && delimiter !== TAB)) byte = bytes[++at] ?? LF;
      let from = at;
      let to = UNFINISHED;
      if (byte === QUOTE) {
        from++;
        for (to = bytes.indexOf(QUOTE, from); to >= 0 && bytes[to + 1] === QUOTE; to = bytes.indexOf(QUOTE, to + 2)) {
          fields.hasDoubledQuotes = true;
        }
        if (to < 0) return UNFINISHED;
        for (let i = from; i < to; i++) if (bytes[i] === LF) quotedLines++;
        at = to + 1;
      }
      const after = at;
      while (at < length) {
        byte = bytes[at] ?? LF;
        if (byte === delimiter || (byte <= CR && (byte === LF || byte === CR))) break;
        at++;
      }
      if (at >= length) return UNFINISHED;
      let last = at;
      while (last > after && bytes[last - 1] === SPACE) last--;
      // Text after a closing quote means that the quotes were not the field's own.
      if (to !== UNFINISHED && last > after) from--;
      fields.setRange(count++, from, to === UNFINISHED || last > after ? last : to);
      if (byte !== delimiter) {
        fields.count = count;
        fields.position = this.#line;
        this.#line += quotedLines;
        return at;
      }
    }
    return UNFINISHED;
  }
}

function lineEnd(bytes: Buffer, start: number): number {
  for (let at = start; at < bytes.length; at++) if (bytes[at] === LF || bytes[at] === CR) return at;
  return UNFINISHED;
}
