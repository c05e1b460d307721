import { Sequence } from "./sequence.js";

export const DEVICE_LIMITS = { streams: 1024, interfaces: 4096 };
const LONGEST_NAME = 255;

export interface InterfaceFacts {
  readonly bitsPerSecond?: number;
  readonly name?: string;
}

/** An exporter, as far as its datagrams have told of it. */
export class Device {
  /** Datagrams. */
  received = 0;
  lost = 0;
  /** By index. */
  readonly interfaces = new Map<number, InterfaceFacts>();
  readonly #sequences = new Map<string, Sequence>();
  #ways = 0;

  constructor(readonly address: string) {}

  /** Each stream of an exporter, such as a line card's, has numbers of its own. */
  count(stream: string, number: number, count: number): void {
    let sequence = this.#sequences.get(stream);
    if (sequence === undefined) {
      if (this.#sequences.size === DEVICE_LIMITS.streams) this.#sequences.clear();
      sequence = new Sequence();
      this.#sequences.set(stream, sequence);
    }
    this.received++;
    this.lost = Math.max(0, this.lost + sequence.lostBefore(number, count));
  }

  /** Notes a sample, and tells whether the device has just turned out to take them at both ingress and egress. */
  isFirstOfBothWays(isOfEgress: boolean): boolean {
    const before = this.#ways;
    this.#ways |= isOfEgress ? 2 : 1;
    return before !== 3 && this.#ways === 3;
  }

  setSpeed(index: number, bitsPerSecond: number): void {
    if (bitsPerSecond > 0) this.#describe(index, { bitsPerSecond });
  }

  /** A field of fixed length is padded with zeros. */
  setName(index: number, view: DataView, at: number, length: number): void {
    const text = Buffer.from(view.buffer, view.byteOffset + at, Math.min(length, LONGEST_NAME)).toString();
    const name = text.replace(/\0.*/s, "").trim();
    if (name !== "" && !/\p{Cc}/u.test(name)) this.#describe(index, { name });
  }

  #describe(index: number, facts: InterfaceFacts): void {
    const known = this.interfaces.get(index);
    if (known || this.interfaces.size < DEVICE_LIMITS.interfaces) this.interfaces.set(index, { ...known, ...facts });
  }
}
