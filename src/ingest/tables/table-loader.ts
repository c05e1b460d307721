import { inContext, WirecubeError } from "../../errors.js";
import { badInput, quoted } from "../bad-input.js";
import { LinkCounters } from "../links/link-counters.js";
import type { LoadBuilder } from "../load-builder.js";
import { COUNTER_ROLES, Columns, plainName } from "./layouts/layout.js";
import { LINK_COUNTERS } from "./layouts/link-counters.js";
import { FLOW_COORDINATES } from "./layouts/own.js";
import { CounterRows } from "./rows/counter-rows.js";
import { LinkCounterRows } from "./rows/link-counter-rows.js";
import { type Parsers, RowContext } from "./rows/row-context.js";
import { FileTraffic, TrafficRows } from "./rows/traffic-rows.js";
import { Convention, type DateOrder, type DecimalMark } from "./values/convention.js";
import { NumberParser } from "./values/counts.js";
import type { Fields } from "./values/fields.js";
import { TimeParser } from "./values/times.js";

/** Counts one row, or throws what is wrong with it. */
export type RowCounter = (fields: Fields) => void;

const mixedRows = () =>
  badInput("some rows have packets or flows, and others only a link's bytes. Load them as two files.");

/** What the rows of one file share, whatever container they come in. */
export class TableLoader {
  readonly #dateOrder: Convention<DateOrder>;
  readonly #decimalMark: Convention<DecimalMark>;
  readonly #parsers: Parsers;
  readonly #counters: CounterRows;
  #traffic: FileTraffic | undefined;
  #links: LinkCounters | undefined;
  #hasTime: boolean | undefined;

  constructor(
    readonly load: LoadBuilder,
    readonly fields: Fields,
    private readonly container: string,
    timezone = load.job.options.timezone,
  ) {
    const { options, inferred } = load.job;
    const { dateOrder = inferred?.dateOrder, decimal = inferred?.decimal } = options;
    const warn = load.warn.bind(load);
    load.format = container;
    this.#dateOrder = Convention.dateOrder(dateOrder, () => fields.place);
    this.#decimalMark = Convention.decimalMark(decimal, () => fields.place);
    this.#parsers = {
      load,
      numbers: new NumberParser(this.#decimalMark, warn),
      times: new TimeParser(this.#dateOrder, timezone, warn),
    };
    this.#counters = new CounterRows(this.#parsers);
  }

  /** Of the rows so far, rounded. */
  get totals(): Readonly<Record<"packets" | "bytes", number>> {
    return this.#traffic?.counter.fileTotals ?? { packets: 0, bytes: 0 };
  }

  /** Prepares for the rows under one header. */
  bind(columns: Columns): RowCounter {
    const { layout } = columns;
    const hasCounters = COUNTER_ROLES.some((role) => columns.has(role));
    const hasCoordinates = layout.rows !== "cells" || FLOW_COORDINATES.some((role) => columns.has(role));
    const hasTraffic = columns.has("bytes") && (columns.has("packets") || (hasCoordinates && !hasCounters));
    if (layout.rows === "link counters") return this.#bindLinks(columns);
    if (this.load.job.options.cumulative && hasTraffic) {
      if (!hasCoordinates && !hasCounters) return this.#bindLinks(new Columns(LINK_COUNTERS, columns.header));
      throw badInput("--cumulative is for tables of counters, and this one has traffic. Leave it out.");
    }
    if (this.#links) throw mixedRows();
    const context = new RowContext(columns, this.#parsers);
    this.#checkHeader(columns, context.hasTime, columns.used);
    this.load.format = this.#nameOf(columns);
    this.load.bytesOf = layout.bytesOf;
    if (hasTraffic) this.#traffic ??= new FileTraffic(this.#parsers);
    const traffic =
      hasTraffic && this.#traffic ? new TrafficRows(columns, context, this.#parsers, this.#traffic) : undefined;
    return (fields) => {
      traffic?.add(fields);
      if (hasCounters) this.#counters.add(fields, columns, context);
    };
  }

  /** Runs `work` on the current row, and names that row in its error. */
  atRow(work: RowCounter): void {
    try {
      work(this.fields);
    } catch (error) {
      throw error instanceof WirecubeError ? inContext(this.fields.place, error) : error;
    }
  }

  forget(): void {
    this.#counters.forget();
    this.#traffic?.counter.forget();
  }

  /** `presumedMark` settles numbers such as 1,234 where nothing in the file has. */
  async finish(presumedMark?: DecimalMark): Promise<void> {
    this.#dateOrder.requireSettled();
    this.#decimalMark.requireSettled(presumedMark);
    this.#counters.finish();
    this.#traffic?.finish();
    await this.#links?.finish();
    const { guessed } = this.fields.decoding;
    if (guessed !== undefined) {
      this.load.warn(
        "encoding",
        `The text is not UTF-8, so it is read as Windows-1252: ${quoted(guessed)}. If that looks wrong, use --encoding.`,
      );
    }
  }

  #bindLinks(columns: Columns): RowCounter {
    if (this.#traffic) throw mixedRows();
    this.#links ??= new LinkCounters(this.load, this.#nameOf(columns));
    const context = new RowContext(columns, this.#parsers);
    const rows = new LinkCounterRows(columns, context, this.#parsers, this.#links);
    const others = columns.used.filter((column) => !columns.of("series").includes(column));
    this.#checkHeader(columns, context.hasTime, [...others, ...rows.used]);
    return (fields) => rows.add(fields);
  }

  #nameOf({ layout }: Columns): string {
    return layout.name === "table" ? this.container : `${layout.name} ${this.container}`;
  }

  #checkHeader(columns: Columns, hasTime: boolean, used: readonly number[]): void {
    const names = columns.header.map(plainName);
    const repeated = used.find((column) => names.lastIndexOf(names[column] ?? "") !== column);
    if (repeated !== undefined)
      throw badInput(`two columns are named ${quoted(columns.header[repeated] ?? "")}. Remove or rename one.`);
    const advice = columns.layout.advice?.(columns);
    if (advice) this.load.warn("advice", advice);
    if (columns.layout.rows === "flows") return;
    if (hasTime !== (this.#hasTime ?? hasTime))
      throw badInput("some rows have a time and others have none. Give each its time.");
    this.#hasTime = hasTime;
    if (columns.layout.name !== "table") return;
    const unread = columns.header.filter(
      (_, column) => !used.includes(column) && !["", "service"].includes(names[column] ?? ""),
    );
    if (unread.length > 0)
      this.load.warn("unread", `These columns are not read: ${unread.slice(0, 10).map(quoted).join(", ")}.`);
    if (columns.has("received") && columns.has("dropped") && !columns.has("delivered")) {
      this.load.warn(
        "delivered",
        "There is no delivered column, so received is taken not to include the drops. Add one if it does.",
      );
    }
  }
}
