import { DAY } from "../../../cube/calendar.js";
import { Missing } from "../../../cube/protocols.js";
import { badInput, quoted } from "../../bad-input.js";
import type { LoadBuilder } from "../../load-builder.js";
import type { Columns } from "../layouts/layout.js";
import { isMissing, type NumberParser } from "../values/counts.js";
import { FieldMemo, type Fields, NO_COLUMN } from "../values/fields.js";
import { PlainTimes } from "../values/plain-time.js";
import type { TimeParser } from "../values/times.js";

export interface Parsers {
  readonly load: LoadBuilder;
  readonly numbers: NumberParser;
  readonly times: TimeParser;
}

/** A packet list's times are by default seconds since its first packet. No capture is three years long. */
const RELATIVE_TIME = /^-?\d{1,8}([.,]\d+)?$/;
/** How nfdump and pmacct write a time of 0, in any zone. */
const ZERO_DATE = /^(0000-|1969-12-31|1970-01-01)/;

/** Undefined where a flow record leaves the time out. */
export function flowTime(text: string, times: TimeParser): number | undefined {
  const time = isMissing(text) || ZERO_DATE.test(text) ? 0 : times.parse(text);
  return time < DAY ? undefined : time;
}

/** Spreadsheet exports guard text that looks like a formula with an apostrophe. */
function nameIn(text: string): string {
  if (text.includes("\0")) throw badInput(`the name ${quoted(text)} holds a NUL character. Check the file's encoding.`);
  return text.replace(/^'(?=[=+\-@])/, "");
}

/** Reads what the rows of both cubes have: when, and on which interface and queue. */
export class RowContext {
  readonly #time: FieldMemo<number>;
  readonly #plainTimes: PlainTimes;
  readonly #flowTime: FieldMemo<number | undefined>;
  readonly #links: FieldMemo<FieldMemo<number>>;
  readonly #timeColumn: number;
  readonly #dateColumn: number;
  readonly #sensorColumns: readonly number[];
  readonly #interfaceColumns: readonly number[];
  readonly #queueColumns: readonly number[];
  #fileTime: number | undefined;

  constructor(
    private readonly columns: Columns,
    private readonly parsers: Parsers,
  ) {
    const { load } = parsers;
    const [time = NO_COLUMN] = [...columns.of("time"), ...columns.of("date"), ...columns.of("relative_time")];
    this.#timeColumn = time;
    this.#dateColumn = columns.has("time") ? (columns.of("date")[0] ?? NO_COLUMN) : NO_COLUMN;
    this.#sensorColumns = columns.of("sensor");
    this.#interfaceColumns = columns.of(columns.has("interface") ? "interface" : "interface_index");
    this.#queueColumns = columns.of("queue");
    this.#time = new FieldMemo((text) => this.#parseTime(text));
    this.#plainTimes = new PlainTimes(load.job.options.timezone === undefined);
    this.#flowTime = new FieldMemo((text) => flowTime(text, parsers.times));
    this.#links = new FieldMemo(
      (sensor) =>
        new FieldMemo((name) => load.link(nameIn(sensor) || load.labels.sensor(), this.#interfaceName(nameIn(name)))),
    );
  }

  get hasTime(): boolean {
    return this.#timeColumn !== NO_COLUMN;
  }

  time(fields: Fields): number {
    if (!this.hasTime) return this.timeOfFile("its rows");
    if (this.#dateColumn !== NO_COLUMN && /^\d\d?:/.test(fields.text(this.#timeColumn))) {
      return this.#parseTime(
        `${fields.text(this.#dateColumn).replace(/T00:00:00.*/, "")} ${fields.text(this.#timeColumn)}`,
      );
    }
    return this.#time.read(fields, this.#timeColumn);
  }

  /** The same, for a table whose times seldom repeat. */
  quickTime(fields: Fields): number {
    return this.#plainTimes.read(fields, this.#timeColumn) || this.time(fields);
  }

  /** A row with neither a time nor an address is no record, but perhaps a total. */
  flowTime(fields: Fields): number | undefined {
    if (!this.hasTime) return undefined;
    const isRecord = !fields.isEmpty(this.#timeColumn) || fields.firstFilled(this.columns.of("src")) !== NO_COLUMN;
    return isRecord ? this.#flowTime.read(fields, this.#timeColumn) : this.time(fields);
  }

  link(fields: Fields): number {
    return this.#links
      .read(fields, fields.firstFilled(this.#sensorColumns))
      .read(fields, fields.firstFilled(this.#interfaceColumns));
  }

  queue(fields: Fields): number {
    return this.bounded(fields, this.#queueColumns, "queue", Missing.queue);
  }

  /** A number below `missing`, which stands for none. */
  bounded(
    fields: Fields,
    columns: readonly number[],
    name: string,
    missing: number,
    isList = this.columns.layout.rows === "packets",
  ): number {
    const column = fields.firstFilled(columns);
    if (column === NO_COLUMN) return missing;
    let value: number | bigint | undefined = fields.digits(column);
    // tshark lists a field's values from the outermost header in.
    if (value < 0 && isList) value = Number(/^\d+(?=,)/.exec(fields.text(column))?.[0] ?? -1);
    if (value < 0) value = this.parsers.numbers.count(fields, column, name);
    if (value !== undefined && value >= missing)
      throw badInput(`${name} is ${value}, but the highest is ${missing - 1}. Correct it.`);
    return Number(value ?? missing);
  }

  #interfaceName(text: string): string {
    const isIndex = !this.columns.has("interface");
    return text === "" || (text === "-" && this.columns.layout.rows === "flows") || (isIndex && text === "0")
      ? this.parsers.load.labels.interface()
      : isIndex
        ? `if${text}`
        : text;
  }

  #parseTime(text: string): number {
    if (isMissing(text)) throw badInput("the time is missing. Fill it in, or remove the row.");
    const isRelative = this.columns.layout.rows === "packets" && RELATIVE_TIME.test(text);
    return isRelative
      ? this.timeOfFile("its first packet") + Number(text.replace(",", "."))
      : this.parsers.times.parse(text);
  }

  timeOfFile(what: string): number {
    this.#fileTime ??= this.parsers.load.labels.time(what);
    return this.#fileTime;
  }
}
