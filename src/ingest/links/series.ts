import type { Stretch } from "../../coverage/stretches.js";
import { isoTime } from "../../cube/calendar.js";
import type { Amount } from "../../cube/cell-request.js";
import { badInput, pastLimit } from "../bad-input.js";
import { Partition, type Partitions, type Triple } from "./partitions.js";

/** A series is put in order in memory. */
const MAX_ROWS = 4_000_000;
export const WORD = 2 ** 32;

/** What passed in some time, in bytes or packets. */
export interface Period extends Stretch {
  readonly amount: number;
}

export interface SeriesKind {
  readonly link: number;
  readonly direction: number;
  readonly measure: "bytes" | "packets";
  /** What passed in each row's time, the same per second, or running totals. */
  readonly values: "amounts" | "rates" | "totals";
  /** How many bytes or packets a value of 1 is. */
  readonly scale: number;
  /** Of running totals, where it is known. */
  readonly bits?: 32 | 64;
}

/** Names the series in a message. */
export interface SeriesReport {
  readonly name: string;
  warn(topic: string, warning: string): void;
}

/** The values of one measure on one link in one direction. They may come in any order. */
export class Series {
  readonly #partition = new Partition();

  constructor(
    readonly kind: SeriesKind,
    private readonly partitions: Partitions,
  ) {}

  /** `to` is NaN where only the series' step can tell. */
  addRow(from: number, to: number, value: number): void {
    this.#add(from, to, value);
  }

  addTotal(time: number, total: Amount): void {
    if (total >= 2 ** 64) throw badInput("a counter is past 2^64. Check the figures.");
    if (typeof total === "number") this.#add(time, Math.floor(total / WORD), total % WORD);
    else this.#add(time, Number(total >> 32n), Number(total & 0xffffffffn));
  }

  /** In order, and one for each time. */
  take({ name, warn }: SeriesReport): Triple[] {
    const rows = this.partitions.take(this.#partition).sort((a, b) => a[0] - b[0]);
    let conflicts = 0;
    let first: number | undefined;
    const distinct = rows.filter((row, i) => {
      const before = rows[i - 1];
      if (before?.[0] !== row[0]) return true;
      first ??= row[0];
      if (before[2] !== row[2]) conflicts++;
      return false;
    });
    if (first === undefined) return distinct;
    const twice = `${name} has several values for one time, such as ${isoTime(first)}`;
    if (10 * conflicts > rows.length)
      throw badInput(`${twice}. Add a column interface, sensor or direction that tells them apart, or sum them.`);
    warn("repeated time", `${twice}. Only the first counts.`);
    return distinct;
  }

  #add(time: number, second: number, third: number): void {
    if (this.#partition.count === MAX_ROWS)
      throw pastLimit("a link has over 4 million rows in one direction. Split the file by time.");
    this.partitions.add(this.#partition, Math.round(time), second, third);
  }
}
