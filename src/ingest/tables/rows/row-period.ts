import { END_OF_TIME } from "../../../cube/calendar.js";
import { LONGEST_ROW } from "../../../cube/row-timing.js";
import { badInput, pastLimit } from "../../bad-input.js";
import type { Columns } from "../layouts/layout.js";
import { isMissing } from "../values/counts.js";
import { FieldMemo, type Fields, NO_COLUMN } from "../values/fields.js";
import type { FlowTimes } from "./flow-times.js";
import { flowTime, type Parsers, type RowContext } from "./row-context.js";

const MAX_FLOW_BUCKETS = 100_000;

/** Reads when a row's traffic passed. The same object serves every row. */
export class RowPeriod {
  start = 0;
  /** Only a flow has one. */
  end: number | undefined;
  /** The length that a row without an end states. */
  seconds: number | undefined;
  readonly #otherTime: FieldMemo<number | undefined>;
  readonly #mayEnd: boolean;
  readonly #secondsColumns: readonly number[];

  constructor(
    private readonly columns: Columns,
    private readonly context: RowContext,
    private readonly parsers: Parsers,
    private readonly flowTimes: FlowTimes,
  ) {
    this.#mayEnd = context.hasTime && (columns.has("end") || columns.has("duration"));
    this.#secondsColumns = columns.of("seconds");
    const ownTime = (text: string) =>
      isMissing(text) || text.startsWith("0000-") ? undefined : parsers.times.parse(text);
    this.#otherTime = new FieldMemo(
      columns.layout.rows === "flows" ? (text) => flowTime(text, parsers.times) : ownTime,
    );
  }

  /** Takes the row's times as they are written. */
  read(fields: Fields): void {
    const { columns, context } = this;
    const isFlow = columns.layout.rows === "flows";
    this.start = isFlow ? (context.flowTime(fields) ?? Number.NaN) : context.time(fields);
    this.end = this.#mayEnd ? this.#end(fields) : undefined;
    this.seconds = this.end === undefined ? this.#length(fields) : undefined;
    if (!isFlow && (this.end ?? Infinity) < this.start)
      throw badInput("the row ends before it starts. Correct its times.");
  }

  /** For a row that has proved to be data. */
  settle(fields: Fields): void {
    const { columns, flowTimes } = this;
    if (columns.layout.rows === "flows") {
      const start = Number.isNaN(this.start) ? this.end : this.start;
      const stitched = start === undefined || this.end !== undefined ? undefined : this.#timeIn(fields, "stitched_end");
      if (start !== undefined && stitched !== undefined) this.end = flowTimes.stitchedEnd(start, stitched);
      this.start =
        start === undefined
          ? flowTimes.undated(() => this.#timeIn(fields, "received_time") ?? this.context.timeOfFile("its rows"))
          : flowTimes.dated(start, this.end);
    }
    if (this.end === undefined) return;
    if (this.end >= END_OF_TIME || this.end - this.start > MAX_FLOW_BUCKETS * this.parsers.load.job.grain) {
      throw pastLimit(
        `the flow spans more than ${MAX_FLOW_BUCKETS.toLocaleString("en")} time buckets. Check its start and end.`,
      );
    }
    this.end = Math.max(this.start, this.end);
  }

  #timeIn(fields: Fields, role: "end" | "stitched_end" | "received_time"): number | undefined {
    const column = fields.firstFilled(this.columns.of(role));
    return column === NO_COLUMN ? undefined : this.#otherTime.read(fields, column);
  }

  #end(fields: Fields): number | undefined {
    const end = this.#timeIn(fields, "end");
    const column = fields.firstFilled(this.columns.of("duration"));
    if (end !== undefined || column === NO_COLUMN || Number.isNaN(this.start)) return end;
    // nfdump works out a duration even from an end that is a zero date.
    if (this.columns.layout.rows === "flows" && fields.firstFilled(this.columns.of("end")) !== NO_COLUMN)
      return undefined;
    const duration = this.parsers.numbers.real(fields, column, "the duration");
    return duration === undefined ? undefined : this.start + duration;
  }

  #length(fields: Fields): number | undefined {
    const column = fields.firstFilled(this.#secondsColumns);
    if (column === NO_COLUMN || (fields.digits(column) < 0 && isMissing(fields.text(column)))) return undefined;
    const plain = fields.digits(column);
    const seconds = plain >= 0 ? plain : Math.round(this.parsers.numbers.parse(fields.text(column), "seconds"));
    if (seconds > LONGEST_ROW || this.start + seconds > END_OF_TIME)
      throw pastLimit(`seconds is ${seconds}, but a row lasts a year at most, and ends by 9999. Correct it.`);
    return Math.max(1, seconds);
  }
}
