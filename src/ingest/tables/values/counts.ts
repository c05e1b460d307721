import { type Amount, toAmount } from "../../../cube/cell-request.js";
import { badInput, quoted } from "../../bad-input.js";
import type { Convention, DecimalMark } from "./convention.js";
import type { Fields } from "./fields.js";

const MARKS = { point: ".", comma: "," } as const;
const OTHER = { point: "comma", comma: "point" } as const;

/** What databases, spreadsheets and data frames write for no value. */
export function isMissing(text: string): boolean {
  return /^(|-|null|none|\(none\)|-?nan|n\/?a|#n\/a|<na>|\\n)$/i.test(text);
}

/** The mark that the digits themselves show to be the decimal one; undefined for the likes of 1.234. */
export function evidentMark(digits: string): DecimalMark | undefined {
  const marks = digits.replace(/\d/g, "");
  const last = marks.endsWith(".") ? "point" : "comma";
  if (marks.length > 1) return marks.at(-2) === marks.at(-1) ? OTHER[last] : last;
  return /^[1-9]\d{0,2}[.,]\d{3}$/.test(digits) ? undefined : last;
}

/** Reads numbers as people write them: 1234, 1,234, 1.234,00, 1 234, 1'234 and 1.234E+3. */
export class NumberParser {
  constructor(
    private readonly decimal: Convention<DecimalMark>,
    private readonly warn: (topic: string, warning: string) => void,
  ) {}

  /** A whole number that is not negative; undefined where the field has no value. */
  count(fields: Fields, column: number, name: string): Amount | undefined {
    const plain = fields.digits(column);
    if (plain >= 0) return plain;
    if (fields.isEmpty(column)) return undefined;
    const text = fields.text(column);
    if (/^\d{16,20}$/.test(text)) return toAmount(BigInt(text));
    if (isMissing(text)) return undefined;
    const { digits, exponent } = this.#parse(text, name);
    const unit = 10n ** BigInt(Math.abs(exponent));
    if (exponent < 0 && digits % unit !== 0n)
      throw badInput(`${name} is ${quoted(text)}, which is not a whole number. Round it.`);
    if (exponent > 0)
      this.warn(
        "exponent",
        `${name} has numbers such as ${text}, which a spreadsheet may have rounded. Save it with all digits.`,
      );
    return toAmount(exponent < 0 ? digits / unit : digits * unit);
  }

  /** A number that is not negative and may have decimals. A lone mark is the decimal one. */
  real(fields: Fields, column: number, name: string): number | undefined {
    const text = fields.text(column);
    if (isMissing(text)) return undefined;
    return this.parse(/^\d+[.,]\d{3}$/.test(text) ? `${text}0` : text, name);
  }

  /** A number that is not negative, and may have both decimals and thousands. */
  measure(fields: Fields, column: number, name: string): number | undefined {
    const plain = fields.digits(column);
    if (plain >= 0) return plain;
    if (fields.isEmpty(column)) return undefined;
    const written = fields.bytes.toString("latin1", fields.starts[column], fields.ends[column]);
    if (this.decimal.is("point") && /^\d+\.\d+(e[+-]?\d\d?)?$/.test(written)) return Number(written);
    const text = fields.text(column);
    if (isMissing(text)) return undefined;
    // Unlike in a count, three decimals are likelier here than a point between thousands.
    if (/^\d{1,3}\.\d{3}$/.test(text) && evidentMark(text) === undefined) this.decimal.assume("point", text);
    return this.parse(text, name);
  }

  parse(text: string, name: string): number {
    const { digits, exponent } = this.#parse(text, name);
    return Number(`${digits}e${exponent}`);
  }

  #parse(text: string, name: string): { digits: bigint; exponent: number } {
    const notANumber = () =>
      badInput(`${name} is ${quoted(text)}. Write a number that is not negative, without a unit.`);
    const ungrouped = text.replace(/(?<=\d)[\s'’_](?=\d{3}(?!\d))/g, "");
    const [, written, exponent] = /^\+?([\d.,]{0,40}\d[.,]?)(?:e([+-]?\d{1,2}))?$/i.exec(ungrouped) ?? [];
    if (written === undefined) throw notANumber();
    if (/^\d+$/.test(written)) return { digits: BigInt(written), exponent: Number(exponent ?? 0) };

    const lone = written.includes(".") ? "point" : "comma";
    const evident =
      exponent === undefined && ungrouped === text ? evidentMark(written) : (evidentMark(written) ?? lone);
    const mark = evident ?? this.decimal.assume(OTHER[lone], text);
    const [whole = "", fraction = "", ...more] = written.split(MARKS[mark]);
    // Groups of two before the last group are the Indian way.
    if (more.length > 0 || !/^(\d*|\d{1,3}([.,]\d{2,3})*[.,]\d{3})$/.test(whole) || !/^\d*$/.test(fraction))
      throw notANumber();
    if (evident) this.decimal.prove(evident, text);
    return { digits: BigInt(whole.replace(/\D/g, "") + fraction), exponent: Number(exponent ?? 0) - fraction.length };
  }
}
