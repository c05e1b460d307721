// A held cell keeps its total when a cell that overlaps it is edited. Holds belong to the view, and go along with each edit.
import { dimensionOf, isName, isWithin, labelOf } from "../mdx/names.js";
import type { SheetCell } from "./sheet.js";

type Place = Pick<SheetCell, "members" | "measure">;

/** The measure's name, and then the members. */
export type Hold = readonly string[];

export function holdsFrom(params: URLSearchParams): Hold[] {
  return params.getAll("hold").flatMap((text) => {
    try {
      const hold: string[] = JSON.parse(text);
      return hold.length > 0 && hold.every(isName) ? [hold] : [];
    } catch {
      return [];
    }
  });
}

export const holdOf = ({ measure, members }: Place): Hold => [measure.uniqueName, ...members];

export const holdText = (hold: Hold) => JSON.stringify(hold);

export const labelOfHold = (hold: Hold) => hold.map(labelOf).join(", ");

export const ofMeasure = (holds: readonly Hold[], { measure }: Place) =>
  holds.filter(([name]) => name === measure.uniqueName);

/** Whether all of a cell lies under one hold. */
export function isHeld(holds: readonly Hold[], cell: Place): boolean {
  return ofMeasure(holds, cell).some(([, ...held]) =>
    held.every((outer) => cell.members.some((inner) => isWithin(inner, outer))),
  );
}

/** The held tuples that share atomic cells with this one. */
export function holdsOn(holds: readonly Hold[], cell: Place): string[][] {
  const areApart = (a: string, b: string) => dimensionOf(a) === dimensionOf(b) && !isWithin(a, b) && !isWithin(b, a);
  return holds
    .map(([, ...members]) => members)
    .filter((held) => !held.some((a) => cell.members.some((b) => areApart(a, b))));
}
