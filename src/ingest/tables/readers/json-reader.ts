import { PacketBuffer } from "../../../bytes/packet-buffer.js";
import { messageOf } from "../../../errors.js";
import { badInput, noTraffic } from "../../bad-input.js";
import type { FormatReader } from "../../format.js";
import type { LoadBuilder } from "../../load-builder.js";
import { columnsOf, EXPECTED_HEADER } from "../layouts/index.js";
import { flowOfEvent, isEveEvent } from "../layouts/suricata.js";
import { NOT_CONN_LOG } from "../layouts/zeek.js";
import { type RowCounter, TableLoader } from "../table-loader.js";
import { Fields } from "../values/fields.js";
import { cellText } from "./cell-text.js";
import type { TextDecoding } from "./text-decoding.js";

const [LF, QUOTE, BACKSLASH, OPEN, CLOSE] = [10, 34, 92, 123, 125];
/** What may stand between rows: white space, a byte-order mark, and the punctuation of a list. */
const BETWEEN_ROWS = new Set([9, LF, 13, 32, 44, 91, 93, 0xef, 0xbb, 0xbf]);
const MAX_ROW_BYTES = 16 * 2 ** 20;
const MAX_SHAPES = 256;
/** nfdump writes this in place of no rows. */
const NO_FLOWS = "No matching flows";
/** pmacct's print_markers puts these around each period. */
const MARKERS = ["purge_init", "purge_close"];

type Row = Record<string, unknown>;

function isRow(value: unknown): value is Row {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Integers too long for a double become text first, which keeps them exact. */
function parseRow(text: string): Row {
  // tshark repeats a protocol's name for the packet in a tunnel, which would take the outer one's place.
  let layers = 0;
  const json = text.includes('"_source"')
    ? text.replace(/"(ip|ipv6|tcp|udp|sctp|vlan)"(?=\s*:\s*\{)/g, (_, name) => `"${name}${layers++}"`)
    : text;
  const exact = /\d{16}/.test(json)
    ? json.replace(/"(?:[^"\\]|\\.)*"|(?<![\d.eE+-])(\d{16,})(?![\d.eE])/g, (match, digits) =>
        digits ? `"${digits}"` : match,
      )
    : json;
  try {
    return JSON.parse(exact);
  } catch (error) {
    throw badInput(
      `this is not valid JSON (${messageOf(error).replace(/ (in JSON )?at position.*|, .* is not valid JSON$/s, "")}). Correct it.`,
    );
  }
}

/** tshark nests its fields under _source.layers, and under each protocol unless it is given -e. */
function flatten(row: Row, into: Map<string, unknown>, depth = 0): Map<string, unknown> {
  for (const [name, given] of Object.entries(row)) {
    const value: unknown = Array.isArray(given) && isRow(given[0]) ? given[0] : given;
    if (isRow(value) && depth < 3 && (name === "_source" || depth > 0)) flatten(value, into, depth + 1);
    else if (!into.has(name)) into.set(name, value);
  }
  return into;
}

/** Reads JSON Lines, or one JSON list, an object at a time. */
export class JsonReader implements FormatReader {
  readonly #loader: TableLoader;
  readonly #pending = PacketBuffer.allocate();
  /** Objects need not all have the same names. */
  readonly #counters = new Map<string, RowCounter>();
  #scanned = 0;
  #depth = 0;
  #inString = false;
  #line = 1;
  #rowLine = 1;
  #openLists = 0;
  /** How much of `NO_FLOWS` has been passed. */
  #passed = 0;
  #hasOtherEvents = false;

  constructor(
    load: LoadBuilder,
    private readonly decoding: TextDecoding,
    { container = "JSON", timezone = load.job.options.timezone } = {},
  ) {
    this.#loader = new TableLoader(load, new Fields("line", decoding), container, timezone);
  }

  push(chunk: Uint8Array): void {
    const pending = this.#pending.writeBytes(this.decoding.toBytes(chunk));
    const bytes = Buffer.from(pending.view.buffer, 0, pending.writerIndex);
    let start = 0;
    let at = this.#scanned;
    for (; at < bytes.length; at++) {
      const byte = bytes[at] ?? 0;
      if (byte === LF) this.#line++;
      if (this.#inString) {
        if (byte === BACKSLASH) at++;
        else if (byte === QUOTE) this.#inString = false;
      } else if (byte === OPEN) {
        if (this.#depth++ === 0) [start, this.#rowLine] = [at, this.#line];
      } else if (this.#depth === 0) this.#passBetweenRows(byte);
      else if (byte === QUOTE) this.#inString = true;
      else if (byte === CLOSE && --this.#depth === 0) this.#add(bytes.subarray(start, at + 1));
    }
    if (this.#depth === 0) start = bytes.length;
    this.#scanned = at - start;
    pending.skip(start).discardReadBytes();
    if (pending.readableBytes > MAX_ROW_BYTES)
      throw badInput(`line ${this.#rowLine}: an object is over 16 MiB long. Give each row an object of its own.`);
  }

  reachEarlierEnd(): void {
    this.#loader.forget();
  }

  finish(): Promise<void> {
    if (this.#depth > 0)
      throw badInput(`line ${this.#rowLine}: the object is never closed. Complete it, or remove it.`);
    if (this.#openLists !== 0)
      throw badInput(`line ${this.#line}: the list is never closed, so the file may be cut short. Export it again.`);
    if (this.#hasOtherEvents && this.#counters.size === 0)
      this.#loader.load.warn(
        "no flows",
        "This eve.json has no flow events. Add flow to the types of eve-log in suricata.yaml.",
      );
    return this.#loader.finish("point");
  }

  #passBetweenRows(byte: number): void {
    if (byte === NO_FLOWS.charCodeAt(this.#passed)) {
      this.#passed = (this.#passed + 1) % NO_FLOWS.length;
      return;
    }
    if (!BETWEEN_ROWS.has(byte) || this.#passed > 0)
      throw badInput(`line ${this.#line}: each row must be a JSON object. Remove what stands between them.`);
    this.#openLists += Number(byte === 91) - Number(byte === 93);
  }

  #add(json: Buffer): void {
    this.#loader.fields.position = this.#rowLine;
    this.#loader.atRow((fields) => {
      const parsed = parseRow(this.decoding.text(json));
      const own = isEveEvent(parsed) ? flowOfEvent(parsed) : parsed;
      this.#hasOtherEvents ||= own === undefined;
      if (own === undefined) return;
      const row = flatten(own, new Map());
      if (MARKERS.includes(`${row.get("event_type")}`)) return;
      const count = this.#counterFor([...row.keys()]);
      count(
        fields.assign(
          [...row.values()].map((value) => cellText(value)),
          this.#rowLine,
        ),
      );
    });
  }

  #counterFor(names: readonly string[]): RowCounter {
    const shape = names.join("\n");
    let count = this.#counters.get(shape);
    if (count === undefined) {
      const columns = columnsOf(names);
      if (columns === undefined && names.includes("uid") && this.#counters.size === 0) throw noTraffic(NOT_CONN_LOG);
      if (columns === undefined) throw badInput(`the object's names are not known. ${EXPECTED_HEADER}`);
      if (this.#counters.size === MAX_SHAPES) this.#counters.clear();
      count = this.#loader.bind(columns);
      this.#counters.set(shape, count);
    }
    return count;
  }
}
