import type { Cell, CellSet, Member } from "../api/types.js";

export const bracketed = (...names: readonly string[]) =>
  names.map((name) => `[${name.replaceAll("]", "]]")}]`).join(".");

export const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;

export const setOf = (items: readonly string[]) => `{${items.join(", ")}}`;

const SEGMENT = /&?\[((?:[^\]]|\]\])*)\]/g;

const NAME = new RegExp(`^${SEGMENT.source}(\\.${SEGMENT.source})+$`);

/** Whether text from the address is a member's name and nothing more, and so can stand in a statement. */
export function isName(text: string): boolean {
  return NAME.test(text);
}

function segmentsOf(uniqueName: string): string[] {
  return [...uniqueName.matchAll(SEGMENT)].map(([, name = ""]) => name.replaceAll("]]", "]"));
}

export const dimensionOf = (uniqueName: string) => segmentsOf(uniqueName)[0] ?? "";

export const allOf = (dimension: string) => bracketed(dimension, "All");

/** The names from the top level down. All has none. */
export function pathOf(uniqueName: string): string[] {
  const [dimension = "", ...path] = segmentsOf(uniqueName);
  return uniqueName === allOf(dimension) ? [] : path;
}

/** Whether a member is the other, or lies under it. */
export function isWithin(inner: string, outer: string): boolean {
  return inner === outer || inner.startsWith(`${outer}.`) || outer === allOf(dimensionOf(inner));
}

/** A name that can stand alone: `2026-03`, `10.1.2.3`, `edge/eth0`, `TCP/443`. */
export function labelOf(uniqueName: string): string {
  const path = pathOf(uniqueName);
  const dimension = dimensionOf(uniqueName);
  if (path.length === 0) return "All";
  return ["Time", "Local Time", "Source", "Destination", "Source Site", "Destination Site"].includes(dimension)
    ? `${path.at(-1)}`.replace(/(?<=^\d{4}-\d\d-\d\d)T/, " ")
    : path.join("/");
}

/** A member for people, with a port's service beside its number. Under its parent, it needs no path. */
export function titleOf(
  { uniqueName, name, caption }: Member,
  isUnderParent = false,
): { title: string; detail?: string } {
  const label = isUnderParent && dimensionOf(uniqueName) !== "Time" ? name : labelOf(uniqueName);
  return caption === name ? { title: label } : { title: caption, detail: label };
}

export interface Line {
  readonly member: Member;
  readonly cells: readonly Cell[];
}

/** A cell set whose rows have one member each. */
export function linesOf({ axes: [columns, rows], cells }: CellSet): Line[] {
  const width = columns?.positions.length ?? 1;
  return (rows?.positions ?? []).flatMap(([member], row) =>
    member ? { member, cells: cells.slice(row * width, (row + 1) * width) } : [],
  );
}

export const numberIn = (cell: Cell | undefined) =>
  cell === undefined || cell.value === null ? null : Number(cell.value);
