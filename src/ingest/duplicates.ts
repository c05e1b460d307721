import { xxh3 } from "../bytes/xxhash.js";
import type { Chunks } from "./content/chunk-reader.js";
import type { ContentFile } from "./content/content-file.js";
import type { Labels } from "./labels.js";
import type { EarlierLoad, Fingerprint } from "./load-writer.js";

/** Enough to reach past the file header, which different captures share, into the first packets. */
export const HEAD_BYTES = 4096;

export function hashHead(content: Uint8Array): string {
  return xxh3.xxh64(content.subarray(0, HEAD_BYTES)).toString(16);
}

/** The content's own head, and then the heads that earlier loads of these lengths have if they hold its start. */
export function headsOf(start: Uint8Array, lengths: Iterable<number>): string[] {
  const shorter = [...lengths].filter((length) => length < Math.min(HEAD_BYTES, start.length));
  return [HEAD_BYTES, ...shorter].map((length) => hashHead(start.subarray(0, length)));
}

/** Hashes content as it passes, and notices where it equals the whole content of an earlier load. */
export class DuplicateFinder {
  readonly #hash = xxh3.Xxh3.withSeed();
  /** The shortest first. */
  readonly #ahead: EarlierLoad[];
  /** Those that end at the current position with the same content. */
  #here: EarlierLoad[] = [];
  #bytes = 0;

  constructor(
    private readonly head: string,
    private readonly earlier: readonly EarlierLoad[],
    private readonly labels: Labels,
  ) {
    this.#ahead = earlier.toSorted((a, b) => a.fingerprint.contentBytes - b.fingerprint.contentBytes);
  }

  /** Passes the content on, and calls `onGrown` where more of it follows the end of an earlier load. */
  async pass(chunks: Chunks, push: (chunk: Uint8Array) => void, onGrown: (load: EarlierLoad) => void): Promise<void> {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) {
        // A file with nothing in it yet is the start of any other, and takes nothing from them.
        const start = this.#here.find(
          ({ load, fingerprint }) =>
            this.labels.match(fingerprint.labels, true) && (load.from !== null || load.dropped !== null),
        );
        if (start) onGrown(start);
        const piece = chunk.subarray(at, at + (this.#ahead[0]?.fingerprint.contentBytes ?? Infinity) - this.#bytes);
        this.#hash.update(piece);
        push(piece);
        at += piece.length;
        this.#advance(piece.length);
      }
    }
  }

  /** The earlier load of just what has passed. */
  get same(): EarlierLoad | undefined {
    return this.#here.find(({ fingerprint }) => this.labels.match(fingerprint.labels, false));
  }

  /** An earlier load that starts with the same traffic, under the same labels. */
  get similar(): EarlierLoad | undefined {
    return this.#withSameStart.find(({ fingerprint }) => this.labels.match(fingerprint.labels, true));
  }

  /** One that does so under any labels. */
  get relabelled(): EarlierLoad | undefined {
    return this.#withSameStart[0];
  }

  get #withSameStart(): EarlierLoad[] {
    return this.earlier.filter(
      ({ load, fingerprint }) =>
        fingerprint.head === this.head &&
        (load.packets > 0 || load.bytes > 0) &&
        !this.labels.isApartFrom(fingerprint.labels),
    );
  }

  get fingerprint(): Fingerprint {
    return { contentBytes: this.#bytes, head: this.head, digest: this.#digest(), labels: this.labels.used };
  }

  /** Finds a plain repeat by hashing alone, which is several times faster than reading it. */
  async findWithoutReading(file: ContentFile): Promise<EarlierLoad | undefined> {
    const { size } = file;
    const twins = this.earlier.filter(
      ({ fingerprint }) => fingerprint.contentBytes === size && this.labels.match(fingerprint.labels, false),
    );
    if (twins.length === 0) return undefined;
    const repeats = new DuplicateFinder(this.head, twins, this.labels);
    await repeats.pass(
      file.chunks(),
      () => {},
      () => {},
    );
    return repeats.same;
  }

  #advance(bytes: number): void {
    this.#bytes += bytes;
    const passed = this.#ahead.findIndex(({ fingerprint }) => fingerprint.contentBytes > this.#bytes);
    this.#here = this.#ahead
      .splice(0, passed < 0 ? Infinity : passed)
      .filter(({ fingerprint }) => fingerprint.digest === this.#digest());
  }

  #digest(): string {
    return this.#hash.digest().toString(16);
  }
}
