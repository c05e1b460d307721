import { inContext, WirecubeError } from "../../../errors.js";
import { badInput, quoted } from "../../bad-input.js";
import { columnsOf } from "../layouts/index.js";
import { COUNTER_ROLES, type Columns, type Role } from "../layouts/layout.js";
import type { RowCounter, TableLoader } from "../table-loader.js";
import { type Fields, NO_COLUMN } from "../values/fields.js";

const TOTAL = /^(grand |sub ?-?)?(totals?|sum|summary|summe|gesamt|average|mean)\b/i;
/** A remark, or a database's count of rows. Anything else that starts with a digit is a broken row. */
const NOTE = /^[^\d]|^\d+ (rows?|records?|packets?)\b/;
/** What pmacct writes around each period, and nfdump in place of no rows. */
export const MARKER = /^(--(START|END) \(\d+\)--|No match(ing|ed) flows)$/;
const COORDINATES: Role[] = [
  "date",
  "time",
  "sensor",
  "interface",
  "queue",
  "direction",
  "vlan",
  "network",
  "protocol",
  "port",
  "src",
  "dst",
];
const MEASURES: Role[] = ["packets", "bytes", "series", ...COUNTER_ROLES];

/** The rows under a header as people leave them: with blank rows, totals, further headers, and notes at the end. */
export class Grid {
  #columns: Columns;
  #count: RowCounter;
  /** The column of tshark's frame.time, whose dates hold a comma that it does not quote. */
  #splitDate = NO_COLUMN;
  #width = 0;
  #hasTime = false;
  /** A row that is no data. It is an error after all if data follows it. */
  #note: { readonly error: unknown; readonly warning: string; readonly startsSummary: boolean } | undefined;

  constructor(
    private readonly loader: TableLoader,
    columns: Columns,
  ) {
    this.#columns = columns;
    this.#count = this.#bind(columns);
  }

  add(fields: Fields): void {
    if (this.#isInSummary(fields) && !this.#isNoData(fields)) return;
    try {
      if (!this.#hasTime && this.#isNoData(fields)) return;
      this.#fitWidth(fields);
      this.#count(fields);
    } catch (error) {
      if (!(error instanceof WirecubeError)) throw error;
      if (!this.#isNoData(fields)) this.#takeAsNote(fields, inContext(fields.place, error));
      return;
    }
    if (this.#note) throw this.#note.error;
  }

  finish(): void {
    if (this.#note && !this.#note.startsSummary) this.loader.load.warn("note", this.#note.warning);
    this.#note = undefined;
  }

  #bind(columns: Columns): RowCounter {
    this.#columns = columns;
    this.#splitDate = columns.header.findIndex((name) => /^frame\.time(_utc)?$/i.test(name));
    // Info is free text, so as the last column it takes whatever is left.
    this.#width = columns.of("info")[0] === columns.header.length - 1 ? Infinity : columns.header.length;
    this.#hasTime = columns.has("time");
    return this.loader.bind(columns);
  }

  #fitWidth(fields: Fields): void {
    if (this.#splitDate !== NO_COLUMN && /^[a-z]{3} +\d\d?$/i.test(fields.text(this.#splitDate)))
      fields.join(this.#splitDate);
    for (let column = this.#width; column < fields.count; column++) {
      if (fields.isEmpty(column)) continue;
      const cure =
        this.#columns.layout.name === "tshark"
          ? "Export with -E occurrence=f."
          : "Quote the values that hold the separator.";
      throw badInput(`the row has ${fields.count} values, and the header ${this.#width}. ${cure}`);
    }
  }

  /** A blank row, a comment, a further header, or a total of other rows. */
  #isNoData(fields: Fields): boolean {
    const texts = fields.texts();
    const first = texts.find(Boolean);
    if (
      first === undefined ||
      MARKER.test(texts.join(" ").trim()) ||
      (first.startsWith("#") && first !== "#N/A" && !columnsOf(texts))
    )
      return true;
    const isLabel = (text: string) => text === "" || !/^[\d.,]+$/.test(text);
    const header = texts.every(isLabel) ? columnsOf(texts) : undefined;
    if (header && header.layout === this.#columns.layout && this.#holdsHeader(header)) {
      this.finish();
      this.#count = this.#bind(header);
      return true;
    }
    const filled = (roles: readonly Role[]) =>
      roles.map((role) => texts[fields.firstFilled(this.#columns.of(role))] ?? "").filter(Boolean);
    if (filled(MEASURES).every(isLabel) && !filled(MEASURES).some((text) => /\d/.test(text))) return false;
    const coordinates = filled(COORDINATES);
    if (!TOTAL.test(first)) return coordinates.length === 0 && this.#repeatsTotals(fields);
    // A spreadsheet's total may add up the ports and VLANs too.
    const lacksTime = this.#hasTime && filled(["time"]).every((text) => text === first);
    return coordinates.every((text) => text === first || (lacksTime && !isLabel(text)));
  }

  /** nfdump's summary has a header of its own, with bytes and packets but no coordinates. */
  #holdsHeader(header: Columns): boolean {
    return !this.#note?.startsSummary || header.header.length === this.#columns.header.length;
  }

  #repeatsTotals(fields: Fields): boolean {
    const { packets, bytes } = this.loader.totals;
    const value = (role: Role) => Number(fields.text(fields.firstFilled(this.#columns.of(role))).replace(/\D/g, ""));
    return (
      packets > 0 &&
      (this.#columns.layout.rows === "packets" || value("packets") === packets) &&
      value("bytes") === bytes &&
      COORDINATES.some((role) => this.#columns.has(role))
    );
  }

  #isInSummary(fields: Fields): boolean {
    return this.#note?.startsSummary === true && fields.texts().filter(Boolean).length < this.#columns.header.length;
  }

  #takeAsNote(fields: Fields, error: unknown): void {
    const [first = "", ...others] = fields.texts().filter(Boolean);

    const startsSummary = /^summary\b/i.test(first);
    if (!startsSummary && (others.length > 0 || !NOTE.test(first))) throw error;
    const warning = `The note on ${fields.place}, ${quoted(first)}, is not read.`;
    this.#note = { error: this.#note?.error ?? error, warning, startsSummary };
  }
}
