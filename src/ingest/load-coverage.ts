import { type CoverageRecord, countersSource, Source } from "../coverage/coverage.js";
import { PacketTimes } from "../coverage/packet-times.js";
import { clipped, gapsIn, type Stretch, union } from "../coverage/stretches.js";
import { TableCoverage } from "../coverage/table-coverage.js";
import { isoTime } from "../cube/calendar.js";
import type { Link } from "./cells/cell-columns.js";

/** Gathers what one load covers, from whatever its format tells. */
export class LoadCoverage {
  readonly packets = new PacketTimes();
  readonly table: TableCoverage;
  /** Set once the table's step is known: the time of the rows in a minute. */
  rowAt: ((minute: number) => Stretch) | undefined;
  /** The links that the packets' times cover, each with the times that the capture's statistics state for it. */
  readonly #captured = new Map<Link, Stretch[]>();

  readonly #counted: CoverageRecord[] = [];

  /** Nothing outside the window is covered. */
  constructor(
    grain: number,
    private readonly window?: Stretch,
  ) {
    this.table = new TableCoverage(grain);
  }

  get isCapture(): boolean {
    return this.#captured.size > 0;
  }

  /** The link was being captured, whether or not it had packets. */
  watch(link: Link, stated?: Stretch): void {
    if (!this.#captured.has(link)) this.#captured.set(link, []);
    if (stated) this.#captured.get(link)?.push(stated);
  }

  /** The link's counters give its bytes in this direction for just these times. */
  count({ sensor, interface: name }: Link, direction: number, stretches: readonly Stretch[]): void {
    const source = countersSource(direction);
    for (const stretch of stretches) this.#counted.push({ ...stretch, sensor, interface: name, source });
  }

  /** An earlier load holds all so far. */
  forget(): void {
    this.packets.forget();
    this.table.forget();
    for (const stated of this.#captured.values()) stated.length = 0;
  }

  records(isExcerpt: boolean, warn: (topic: string, warning: string) => void): CoverageRecord[] {
    const { stretches } = this.packets;
    const silences = gapsIn(stretches).filter(({ from, to }) => from < to);
    const captured = [...this.#captured].flatMap(([{ sensor, interface: name }, stated]) => {
      const silence = silences.find(({ from, to }) => !stated.some((own) => own.from <= from && own.to >= to));
      if (silence) {
        const [from, to] = [silence.from, silence.to].map((time) => isoTime(Math.floor(time)));
        warn(
          "silence",
          `The file has no packets from ${from} to ${to}, so rates leave that time out. If the capture had no such break, check its clock.`,
        );
      }
      const source = isExcerpt ? Source.excerpt : Source.capture;
      return union([...stretches, ...stated]).map((stretch) => ({ ...stretch, sensor, interface: name, source }));
    });
    const { window } = this;
    const others = [...captured, ...this.table.records(this.rowAt)];
    // A row with a length counts whole if it starts within the window.
    const cut = (record: CoverageRecord) =>
      window && !record.step ? clipped(record, window).map((part) => ({ ...record, ...part })) : record;
    return [...others.flatMap(cut), ...this.#counted];
  }
}
