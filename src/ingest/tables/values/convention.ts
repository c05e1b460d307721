import { badInput, quoted } from "../../bad-input.js";
import { type Inferred, ReadAgain } from "../../inferred.js";
import type { IngestOptions } from "../../load.js";

export type DateOrder = NonNullable<IngestOptions["dateOrder"]>;
export type DecimalMark = NonNullable<IngestOptions["decimal"]>;

interface Wording<Choice> {
  readonly doubt: string;
  readonly contradiction: string;
  readonly flag: string;
  option(choice: Choice): Inferred;
}

/** One of two ways of writing that a whole file keeps to. A value that reads only one way settles it for the rest. */
export class Convention<Choice extends string> {
  #doubt: { readonly assumed: Choice; readonly place: string; readonly text: string } | undefined;

  private constructor(
    private settled: Choice | undefined,
    private readonly place: () => string,
    private readonly wording: Wording<Choice>,
  ) {}

  static dateOrder(given: DateOrder | undefined, place: () => string): Convention<DateOrder> {
    return new Convention(given, place, {
      doubt: "may have the day or the month first. Say which with --date-order dmy or --date-order mdy.",
      contradiction: "has its day and month the other way round",
      flag: "--date-order",
      option: (dateOrder) => ({ dateOrder }),
    });
  }

  static decimalMark(given: DecimalMark | undefined, place: () => string): Convention<DecimalMark> {
    return new Convention(given, place, {
      doubt:
        "may have a thousands separator or decimals. Name the decimal mark with --decimal point or --decimal comma.",
      contradiction: "has another decimal mark",
      flag: "--decimal",
      option: (decimal) => ({ decimal }),
    });
  }

  get isSettled(): boolean {
    return this.settled !== undefined;
  }

  is(choice: Choice): boolean {
    return this.settled === choice;
  }

  get isInDoubt(): boolean {
    return !this.isSettled && this.#doubt !== undefined;
  }

  /** For a value that reads either way: the choice so far. */
  assume(choice: Choice, text: string): Choice {
    if (this.settled !== undefined) return this.settled;
    this.#doubt ??= { assumed: choice, place: this.place(), text };
    return this.#doubt.assumed;
  }

  prove(choice: Choice, text: string): void {
    if (this.settled === choice) return;
    if (this.settled !== undefined) {
      throw badInput(
        `${quoted(text)} ${this.wording.contradiction} than the rest of the file or ${this.wording.flag} has. Write them all one way.`,
      );
    }
    if (this.#doubt && this.#doubt.assumed !== choice) throw new ReadAgain(this.wording.option(choice));
    this.settled = choice;
  }

  /** At the end of the file. `presumed` is what its layout suggests, if anything. */
  requireSettled(presumed?: Choice): void {
    if (this.settled !== undefined || this.#doubt === undefined || this.#doubt.assumed === presumed) return;
    const { place, text } = this.#doubt;
    throw badInput(`${place && `${place}: `}${quoted(text)} ${this.wording.doubt}`);
  }
}
