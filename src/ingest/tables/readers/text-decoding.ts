import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

const BYTE_ORDER_MARKS = [
  ["efbbbf", "utf8"],
  ["fffe0000", "utf32le"],
  ["0000feff", "utf32be"],
  ["fffe", "utf16le"],
  ["feff", "utf16be"],
] as const;

/** What the text itself shows of its encoding. Without a mark, UTF-16 shows in its zero bytes. */
function evidentEncoding(start: Uint8Array): string | undefined {
  const hex = Buffer.from(start.subarray(0, 8)).toString("hex");
  const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark))?.[1];
  return marked ?? (/^((?!00)..00){4}/.test(hex) ? "utf16le" : /^(00(?!00)..){4}/.test(hex) ? "utf16be" : undefined);
}

/** Brings one stream of text to bytes in which ASCII is ASCII, so that it can be split without decoding it. */
export class TextDecoding {
  /** The first text that was not UTF-8, and so was taken for Windows-1252. */
  guessed: string | undefined;
  readonly #decoder: ReturnType<typeof iconv.getDecoder> | undefined;

  constructor(start: Uint8Array, given?: string) {
    const encoding = evidentEncoding(start) ?? given ?? "utf8";
    this.#decoder =
      encoding === "utf8" ? undefined : iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
  }

  toBytes(chunk: Uint8Array): Uint8Array {
    return this.#decoder ? Buffer.from(this.#decoder.write(Buffer.from(chunk))) : chunk;
  }

  text(bytes: Buffer): string {
    if (isUtf8(bytes)) return bytes.toString();
    const text = iconv.decode(bytes, "windows-1252");
    this.guessed ??= text;
    return text;
  }
}
