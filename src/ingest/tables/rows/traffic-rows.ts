import { isoTime } from "../../../cube/calendar.js";
import type { Amount } from "../../../cube/cell-request.js";
import { TCP } from "../../../cube/protocols.js";
import { badInput, quoted } from "../../bad-input.js";
import type { CellKey } from "../../cells/cell-key.js";
import { FlowSides, opposite, swapEnds } from "../../flows/flow-sides.js";
import { ReverseCounters } from "../../flows/reverse-counters.js";
import type { Columns, Role } from "../layouts/layout.js";
import { type Fields, NO_COLUMN } from "../values/fields.js";
import { CellCounter, scaled, type Traffic } from "./cell-counter.js";
import { FlowLinks } from "./flow-links.js";
import { FlowTimes } from "./flow-times.js";
import type { Parsers, RowContext } from "./row-context.js";
import { RowCoordinates } from "./row-coordinates.js";
import { RowLengths } from "./row-lengths.js";
import { RowPeriod } from "./row-period.js";
import { Sampling } from "./sampling.js";

const ROLES = [
  "packets",
  "bytes",
  "captured_bytes",
  "reverse_packets",
  "reverse_bytes",
  "sampling_rate",
  "is_scaled",
  "status",
  "tunnel",
] as const satisfies Role[];

/** What the traffic rows of one file share, under however many headers. */
export class FileTraffic {
  readonly counter: CellCounter;
  readonly lengths: RowLengths;
  readonly sampling: Sampling;
  readonly flowTimes: FlowTimes;
  readonly flowSides: FlowSides;
  readonly reverseCounters: ReverseCounters;

  /** Whether rows with an end look like periods, since they name no ports. */
  hasPeriods = false;

  constructor(private readonly parsers: Parsers) {
    const { load } = parsers;
    this.counter = new CellCounter(load);
    this.lengths = new RowLengths(load);
    this.sampling = new Sampling(parsers);
    this.flowTimes = new FlowTimes(load);
    this.flowSides = new FlowSides(load);
    this.reverseCounters = new ReverseCounters(load);
  }

  finish(): void {
    const { flowTimes, reverseCounters, flowSides, lengths, sampling, counter } = this;
    for (const part of [flowTimes, reverseCounters, flowSides, lengths, sampling, counter]) part.finish();
    const { load } = this.parsers;
    const { from, to } = load.coverage.table.leadIn;
    if (this.hasPeriods && from < to) {
      load.warn(
        "lead-in",
        `Rows with an end are flows, so rates leave out the time before ${isoTime(to)}, when the first of them ended. If they are periods, remove the load, and give their length as seconds in place of their end.`,
      );
    }
  }
}

/** Counts the rows of a table of cells, flows or packets. */
export class TrafficRows {
  readonly #coordinates: RowCoordinates;
  readonly #period: RowPeriod;
  readonly #flowLinks: FlowLinks | undefined;
  readonly #at: Record<(typeof ROLES)[number], readonly number[]>;
  readonly #traffic: Traffic = { packets: 0, bytes: 0, captured: 0 };

  constructor(
    private readonly columns: Columns,
    private readonly context: RowContext,
    private readonly parsers: Parsers,
    private readonly file: FileTraffic,
  ) {
    this.#coordinates = new RowCoordinates(columns, context, parsers.load);
    this.#period = new RowPeriod(columns, context, parsers, file.flowTimes);
    if (columns.layout.headers.input !== undefined)
      this.#flowLinks = new FlowLinks(columns, parsers.numbers, file.flowSides);
    file.hasPeriods ||= columns.layout.rows === "cells" && !columns.has("src_port");
    this.#at = Object.fromEntries(ROLES.map((role) => [role, columns.of(role)])) as Record<Role, readonly number[]>;
  }

  /** Throws before it counts anything, if it throws. */
  add(fields: Fields): void {
    const at = this.#at;
    const { sampling, counter } = this.file;
    this.#period.read(fields);
    if (at.status.length > 0 && this.#isWithoutTraffic(fields)) return;
    const statedRate = sampling.statedIn(fields, fields.firstFilled(at.sampling_rate));
    const packets =
      this.columns.layout.rows === "packets"
        ? 1
        : at.packets.length === 0
          ? 0
          : this.#required(fields, at.packets, "packets");
    const bytes = this.#required(fields, at.bytes, "bytes");
    const captured = this.#optional(fields, at.captured_bytes, "captured_bytes");
    const reversePackets = this.#optional(fields, at.reverse_packets, "the reverse packets");
    const reverseBytes = this.#optional(fields, at.reverse_bytes, "the reverse bytes");
    const key = this.#coordinates.read(fields);
    const onlyLink = this.#flowLinks ? this.#flowLinks.read(fields) : this.context.link(fields);
    this.#period.settle(fields);
    if (!this.parsers.load.takes(this.#period.start)) return;
    if (at.tunnel.length > 0) this.#warnOfTunnel(fields);

    // nfdump's collector has multiplied the records that it marks as sampled.
    const rate = fields.digits(fields.firstFilled(at.is_scaled)) === 1 ? 1 : sampling.rate(statedRate);
    if (onlyLink !== undefined) {
      key.link = onlyLink;
      key.direction = this.#coordinates.direction(fields);
    }
    const hasReverse = reversePackets > 0 || reverseBytes > 0;
    const exporter = this.#flowLinks?.exporter;
    // Zeek also logs connections of which it saw only the answer.
    if (exporter || !hasReverse || packets > 0 || bytes > 0)
      this.#addOneWay(key, onlyLink === undefined, false, rate, packets, bytes, captured);
    if (
      hasReverse &&
      (exporter === undefined ||
        this.file.reverseCounters.areAnswer(
          exporter,
          key.protocol === TCP,
          [packets, bytes],
          [reversePackets, reverseBytes],
        ))
    ) {
      swapEnds(key);
      this.#addOneWay(key, onlyLink === undefined, true, rate, reversePackets, reverseBytes, 0);
    }
    counter.endRecord();
  }

  /** A flow log also has rows for the times in which nothing passed, and for those of which it has lost records. */
  #isWithoutTraffic(fields: Fields): boolean {
    const { load } = this.parsers;
    const status = fields.text(fields.firstFilled(this.#at.status));
    if (status !== "NODATA" && status !== "SKIPDATA") return false;
    this.#period.settle(fields);
    const { start, end = start } = this.#period;
    if (status === "SKIPDATA")
      load.warn(
        "skipped",
        `The log has skipped records (SKIPDATA), as at ${isoTime(start)}, so its figures are too low there.`,
      );
    else if (load.takes(start)) {
      load.coverage.table.addFlow(load.linkAt(this.context.link(fields)), start, end);
      load.observe(start, end);
    }
    return true;
  }

  #warnOfTunnel(fields: Fields): void {
    if (/^(|-|\(empty\))$/.test(fields.text(fields.firstFilled(this.#at.tunnel)))) return;
    this.parsers.load.warn(
      "tunnels",
      "Some connections ran in tunnels, and count both themselves and within the tunnel's own bytes. To count them once, leave out the rows with tunnel_parents.",
    );
  }

  #addOneWay(
    key: CellKey,
    hasSides: boolean,
    isReverse: boolean,
    rate: Amount,
    packets: Amount,
    bytes: Amount,
    captured: Amount,
  ): void {
    const traffic = this.#traffic;
    traffic.packets = scaled(packets, rate);
    traffic.bytes = scaled(bytes, rate);
    traffic.captured = scaled(captured, rate);
    this.file.counter.addToTotals(traffic);
    if (!hasSides || this.#flowLinks === undefined) {
      this.#addOnLink(key);
      return;
    }
    const { sides } = this.#flowLinks;
    if (sides[0].link !== undefined && sides[1].link !== undefined) this.parsers.load.isTwoSided = true;
    for (const { link, direction, isMetered } of sides) {
      if (link === undefined) continue;
      key.link = link;
      key.direction = isReverse ? opposite(direction) : direction;
      if (this.file.flowSides.counts(link, key.direction, isMetered, Number(traffic.bytes))) this.#addOnLink(key);
    }
  }

  #addOnLink(key: CellKey): void {
    const { load } = this.parsers;
    const { start, end, seconds } = this.#period;
    key.client = 0;
    if (end !== undefined) load.coverage.table.addFlow(load.linkAt(key.link), start, end);
    if (end !== undefined) load.observe(start, end);
    else if (this.columns.layout.rows === "packets" && this.context.hasTime) load.addPacketTime(key.link, start);
    else load.observe(start, this.file.lengths.add(key, start, seconds));
    this.file.counter.addToCells(key, start, end ?? start, this.#traffic);
  }

  #optional(fields: Fields, columns: readonly number[], name: string): Amount {
    return columns.length === 0 ? 0 : (this.parsers.numbers.count(fields, fields.firstFilled(columns), name) ?? 0);
  }

  #required(fields: Fields, columns: readonly number[], name: string): Amount {
    const column = fields.firstFilled(columns);
    const count = this.parsers.numbers.count(fields, column, name);
    if (count === undefined)
      throw badInput(
        `${name} is ${column === NO_COLUMN ? "missing" : quoted(fields.text(column))}. Fill in a number, or remove the row.`,
      );
    return count;
  }
}
