import { badInput } from "../../bad-input.js";

const MAX_LINE = 1 << 20;

/** Spaces part the values, but for the one between a date and its time. */
export const withTabs = (text: string) => text.replace(/(?<!\d{4}-\d\d-\d\d) +| {2,}/g, "\t");

/** Turns columns that are lined up with spaces, as pmacct prints by default, into ones with tabs between them. */
export class AlignedText {
  #rest = "";

  /** Gives whole lines only, unless the text ends here. */
  convert(bytes: Uint8Array, isEnd = false): Uint8Array {
    const text = this.#rest + Buffer.from(bytes).toString("latin1");
    const end = isEnd ? text.length : text.lastIndexOf("\n") + 1;
    this.#rest = text.slice(end);
    if (this.#rest.length > MAX_LINE) throw badInput("a row is over 1 MiB long. Export it with print_output: csv.");
    return Buffer.from(withTabs(text.slice(0, end)), "latin1");
  }
}
