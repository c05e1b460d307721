import { inContext } from "../../../errors.js";

/** What `read` makes of the words of each line that has any. An error names its line. */
export function readLines<Row>(text: string, read: (words: string[], isFirst: boolean) => Row): Row[] {
  const rows: Row[] = [];
  for (const [i, line] of text.split(/\r\n|\r|\n/).entries()) {
    try {
      if (line.trim() !== "") rows.push(read(line.trim().split(/\s+/), rows.length === 0));
    } catch (error) {
      throw inContext(`line ${i + 1}`, error);
    }
  }
  return rows;
}
