import { addressText, parseAddress } from "../../../cube/addresses.js";
import { IN, OUT } from "../../../pcap/records.js";
import { badInput, quoted } from "../../bad-input.js";
import { withoutMapping } from "../../flows/datagrams/address-text.js";
import type { Exporter, FlowSides } from "../../flows/flow-sides.js";
import type { Columns } from "../layouts/layout.js";
import { isMissing, type NumberParser } from "../values/counts.js";
import { FieldMemo, type Fields, NO_COLUMN } from "../values/fields.js";

/** One of the links that a flow record crossed. */
export interface Side {
  link: number | undefined;
  readonly direction: number;
  /** Whether the exporter metered the record on this link. */
  isMetered: boolean;
}

function exporterAddress(text: string): string | undefined {
  if (isMissing(text) || /^(0|0\.0\.0\.0|::)$/.test(text)) return undefined;
  const key = parseAddress(withoutMapping(text));
  if (key === undefined)
    throw badInput(`the exporter ${quoted(text)} is not an IPv4 or IPv6 address. Correct it, or leave it empty.`);
  return addressText(key);
}

/** Reads where the flows of a table passed: their exporter, and its input and output interface. */
export class FlowLinks {
  /** The latest record's input and output. */
  readonly sides: readonly [Side, Side] = [
    { link: undefined, direction: IN, isMetered: true },
    { link: undefined, direction: OUT, isMetered: false },
  ];
  /** The latest record's. */
  exporter: Exporter | undefined;
  readonly #exporter: FieldMemo<Exporter>;
  /** nfdump writes 0 and 1, or I and E, and pmacct i, e and u. */
  readonly #isEgress = new FieldMemo((text) => /^(1|e|egress|out)$/i.test(text));

  constructor(
    private readonly columns: Columns,
    private readonly numbers: NumberParser,
    flowSides: FlowSides,
  ) {
    this.#exporter = new FieldMemo((text) => flowSides.exporter(exporterAddress(text)));
  }

  /** Fills `sides`, and gives the one link of a record that has neither. */
  read(fields: Fields): number | undefined {
    const { columns } = this;
    const [input, output] = this.sides;
    const inputIndex = this.#index(fields, columns.of("input"), "the input interface");
    const outputIndex = this.#index(fields, columns.of("output"), "the output interface");
    const exporter = this.#exporter.read(fields, fields.firstFilled(columns.of("exporter")));
    this.exporter = exporter;
    input.link = exporter.side(inputIndex);
    output.link = exporter.side(outputIndex);
    output.isMetered = this.#isEgress.read(fields, fields.firstFilled(columns.of("metered_at")));
    input.isMetered = !output.isMetered;
    return input.link === undefined && output.link === undefined ? exporter.unnamed : undefined;
  }

  #index(fields: Fields, columns: readonly number[], name: string): number {
    const column = fields.firstFilled(columns);
    if (column === NO_COLUMN) return 0;
    const plain = fields.digits(column);
    return plain >= 0
      ? plain
      : fields.text(column) === "-1"
        ? 0
        : Number(this.numbers.count(fields, column, name) ?? 0);
  }
}
