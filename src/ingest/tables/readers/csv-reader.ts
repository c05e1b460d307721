import { badInput } from "../../bad-input.js";
import type { FormatReader } from "../../format.js";
import type { LoadBuilder } from "../../load-builder.js";
import type { Columns } from "../layouts/layout.js";
import { TableLoader } from "../table-loader.js";
import { Fields } from "../values/fields.js";
import { AlignedText } from "./aligned-text.js";
import { CsvSplitter } from "./csv-splitter.js";
import { Grid } from "./grid.js";
import type { TextDecoding } from "./text-decoding.js";

/** Where commas separate values, decimals have a point; where semicolons do, that is to free the comma. */
const DECIMAL_MARKS = { ",": "point", ";": "comma", "\t": undefined, "|": undefined } as const;
export const MAX_HEADER_LINE = 200;

export interface CsvHeader<Header> {
  readonly delimiter: keyof typeof DECIMAL_MARKS | " ";
  readonly line: number;
  readonly columns: Header;
  /** Whether its columns are lined up with spaces, which stand for the delimiter. */
  readonly isAligned?: boolean;
}

function splitLine(line: string, delimiter: string): string[] {
  let texts: string[] = [];
  const splitter = new CsvSplitter(delimiter, new Fields("line"), (fields) => {
    texts = fields.texts();
  });
  splitter.push(Buffer.from(`${line}\n`));
  return texts;
}

/** The first line that some delimiter splits into a header that `recognize` knows. */
export function findCsvHeader<Header>(
  text: string,
  recognize: (names: string[]) => Header | undefined,
): CsvHeader<Header> | undefined {
  const delimiters = Object.keys(DECIMAL_MARKS) as (keyof typeof DECIMAL_MARKS)[];
  for (const [i, line] of text.split(/\r\n|\r|\n/, MAX_HEADER_LINE).entries()) {
    const splits = delimiters.map((delimiter) => ({ delimiter, names: splitLine(line, delimiter) }));
    for (const { delimiter, names } of splits.sort((a, b) => b.names.length - a.names.length)) {
      const columns = recognize(names);
      if (columns) return { delimiter, line: i + 1, columns };
    }
  }
  return undefined;
}

export class CsvReader implements FormatReader {
  readonly #loader: TableLoader;
  readonly #grid: Grid;
  readonly #splitter: CsvSplitter;
  readonly #aligned: AlignedText | undefined;
  #rowMustHaveEnded = false;

  constructor(
    load: LoadBuilder,
    private readonly decoding: TextDecoding,
    private readonly header: CsvHeader<Columns>,
  ) {
    const fields = new Fields("line", decoding);
    this.#loader = new TableLoader(
      load,
      fields,
      header.isAligned || header.delimiter === " " ? "text" : header.delimiter === "\t" ? "TSV" : "CSV",
    );
    if (header.isAligned) this.#aligned = new AlignedText();
    this.#grid = new Grid(this.#loader, header.columns);
    this.#splitter = new CsvSplitter(header.delimiter, fields, () => this.#grid.add(fields), header.line + 1);
  }

  push(chunk: Uint8Array): void {
    const bytes = this.decoding.toBytes(chunk);
    if (this.#rowMustHaveEnded && bytes.length > 0) {
      if (bytes[0] !== 10 && bytes[0] !== 13) {
        throw badInput(
          `${this.#loader.fields.place} was only half written when an earlier load counted it. Remove that load, and load the file again.`,
        );
      }
      this.#rowMustHaveEnded = false;
    }
    this.#splitter.push(this.#aligned?.convert(bytes) ?? bytes);
  }

  reachEarlierEnd(): void {
    this.#takeRest();
    this.#rowMustHaveEnded = this.#splitter.isInRow;
    this.#splitter.flush();
    this.#grid.finish();
    this.#loader.forget();
  }

  finish(): Promise<void> {
    this.#takeRest();
    this.#splitter.flush();
    this.#grid.finish();
    return this.#loader.finish(this.header.delimiter === " " ? "point" : DECIMAL_MARKS[this.header.delimiter]);
  }

  #takeRest(): void {
    if (this.#aligned) this.#splitter.push(this.#aligned.convert(new Uint8Array(), true));
  }
}
