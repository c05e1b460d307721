// The periods that an edit can be shaped like.
import type { CellSet, Cube } from "../api/types.js";
import { bracketed, dimensionOf, linesOf, pathOf } from "../mdx/names.js";
import { LEVELS, startOf } from "../mdx/periods.js";
import type { SheetCell } from "./sheet.js";
import { isSpread, periodIn } from "./typed-edit.js";

const MOST_PERIODS = 400;
const WEEK_MS = 7 * 86_400_000;

export interface Models {
  /** The other periods of the cell's level in which the same tuple has a value, newest first. */
  readonly others: readonly { readonly name: string; readonly total: string }[];
  /** Whether the tuple has atomic cells. It can, with a blank value, where they count other measures. */
  readonly hasOwn: boolean;
  /** The period to copy unless another is chosen. Empty for none. */
  readonly usual: string;
}

export function modelsStatement(cube: Cube, cell: SheetCell): string | undefined {
  const own = periodIn(cell);
  if (own === undefined || !isSpread(cell)) return undefined;
  const level = bracketed("Time", `${LEVELS[pathOf(own).length - 1]?.name}`);
  const stored = cube.measures.filter((measure) => measure.writable && isSpread({ measure }));
  const slicer = cell.members.filter((name) => dimensionOf(name) !== "Time");
  return `SELECT ${cell.measure.uniqueName} ON 0,
      {NonEmpty({${own}}, {${stored.map(({ uniqueName }) => uniqueName).join(", ")}}),
        Tail(NonEmpty(${level}.Members, {${cell.measure.uniqueName}}), ${MOST_PERIODS})} ON 1
    FROM ${bracketed(cube.name)} WHERE (${["[Scenario].DefaultMember", ...slicer].join(", ")})`;
}

export function modelsIn(answer: CellSet, cell: SheetCell): Models {
  const own = pathOf(periodIn(cell) ?? "").at(-1) ?? "";
  const all = linesOf(answer).map(({ member, cells }) => ({ name: member.name, total: cells[0]?.formatted ?? "" }));
  const others = all.filter(({ name }) => name !== own).reverse();
  const hasOwn = others.length < all.length;
  const earlier = others.filter(({ name }) => name < own);
  // Traffic has a weekly rhythm, so a Monday is more like the Monday before than like Sunday.
  const isWeeksBefore = (name: string) =>
    own.length >= "2026-01-01".length && (startOf(own) - startOf(name)) % WEEK_MS === 0;
  const nearest = earlier.find(({ name }) => isWeeksBefore(name)) ?? earlier[0] ?? others.at(-1);
  return { others, hasOwn, usual: hasOwn ? "" : (nearest?.name ?? "") };
}
