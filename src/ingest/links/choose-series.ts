import { IN, OUT } from "../../pcap/records.js";
import { badInput, quoted } from "../bad-input.js";
import { type SeriesName, seriesName } from "./series-name.js";

export interface NamedColumn extends SeriesName {
  readonly column: number;
  readonly text: string;
}

/** The lower, the more a name is trusted: one that is understood whole, and then the more exact kind of value. */
const rankOf = ({ otherWords, totalBits, unit }: SeriesName) =>
  10 * Math.min(otherWords, 1) +
  (totalBits === 64 ? 0 : totalBits !== undefined ? 1 : !unit ? 4 : unit.isPerSecond ? 3 : 2);

export function namedColumns(names: readonly string[]): NamedColumn[] {
  return names.flatMap((text, column) => {
    const name = seriesName(text);
    return name ? [{ ...name, column, text }] : [];
  });
}

/** The one best column for each measure and direction. A sum beside both directions only repeats them. */
export function chooseSeries(names: readonly string[]): NamedColumn[] {
  const chosen = new Map<string, NamedColumn>();
  for (const named of namedColumns(names).sort((a, b) => rankOf(a) - rankOf(b))) {
    const key = `${named.measure} ${named.direction}`;
    const rival = chosen.get(key);
    if (rival === undefined) chosen.set(key, named);
    else if (rankOf(rival) === rankOf(named) && named.measure === "bytes") {
      throw badInput(
        `both ${quoted(rival.text)} and ${quoted(named.text)} give the same kind of traffic. Keep one of them, or give each link rows or a file of its own.`,
      );
    }
  }
  if (chosen.has(`bytes ${IN}`) && chosen.has(`bytes ${OUT}`)) chosen.delete(`bytes ${undefined}`);
  return [...chosen.values()].filter(({ direction }) => chosen.has(`bytes ${direction}`));
}
