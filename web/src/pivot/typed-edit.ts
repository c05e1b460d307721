import type { AllocationPolicy, Edit } from "../api/types.js";
import { dimensionOf } from "../mdx/names.js";
import { periodMdx } from "../mdx/periods.js";
import { type Hold, holdsOn, ofMeasure } from "./holds.js";
import type { SheetCell } from "./sheet.js";

export const POLICIES: Readonly<Record<AllocationPolicy, { title: string; effect: string }>> = {
  WEIGHTED_ALLOCATION: { title: "Weighted allocation", effect: "Each cell keeps its share of the total." },
  WEIGHTED_INCREMENT: { title: "Weighted increment", effect: "Each cell gets its share of the change." },
  EQUAL_ALLOCATION: { title: "Equal allocation", effect: "Every cell becomes the same size." },
  EQUAL_INCREMENT: { title: "Equal increment", effect: "Every cell changes by the same amount." },
};

/** An edit while it is being typed. */
export interface CellInput {
  readonly text: string;
  readonly policy: AllocationPolicy;
  /** The period to copy from. Empty for none, and undefined until one is chosen. */
  readonly like?: string;
}

export const periodIn = ({ members }: Pick<SheetCell, "members">) =>
  members.find((name) => dimensionOf(name) === "Time");

/** A capacity or a rate has no policy, and holds nothing. */
export const isSpread = ({ measure }: Pick<SheetCell, "measure">) => measure.unit !== "bitsPerSecond";

/** Undefined while there is no value yet. The server reads the units and does the arithmetic. */
export function valueIn(typed: string): Edit["value"] | undefined {
  const text = typed.trim().replace(/^−/, "-");
  if (/^[-+=.\s]*$/.test(text)) return undefined;
  if (text.startsWith("=")) return `(${text.slice(1)})`;
  const ungrouped = text.replace(/^[-+]?\s*[1-9]\d{0,2}(,\d{3})+(?![\d,])/, (digits) => digits.replaceAll(",", ""));
  const [, sign, whole = "", fraction = ""] = /^([-+])\s*(\d*)\.?(\d*)$/.exec(ungrouped) ?? [];
  if (sign === undefined) return ungrouped;
  // With a sign, a number is a change. To the API it is one only with a unit, and a prefix alone fits any measure.
  const digits = whole.padStart(4, "0");
  return `${sign}${digits.slice(0, -3)}.${digits.slice(-3)}${fraction}k`;
}

/** What is likely to be meant by a value that the server could not read. */
export const adviceOn = (typed: string) =>
  /^[^=]*(,|\d\s+\d)/.test(`${valueIn(typed)}`) && !typed.trim().startsWith("=")
    ? "Write the number without spaces, and with a point as its decimal mark."
    : undefined;

export function editOf(
  cube: string,
  cell: Pick<SheetCell, "measure" | "members">,
  { text, like, policy }: CellInput,
  holds: readonly Hold[],
): Edit | undefined {
  const value = valueIn(text);
  if (value === undefined) return undefined;
  const edit = { cube, measure: cell.measure.name, members: cell.members, value };
  if (!isSpread(cell)) return edit;
  // A copy replaces every measure.
  const hold = holdsOn(like ? holds : ofMeasure(holds, cell), cell);
  return { ...edit, ...(like ? { like: periodMdx(like) } : { policy }), ...(hold.length > 0 && { hold }) };
}

/** Why a cell cannot be edited, if it cannot. */
export function obstacleTo(cell: SheetCell, mayPlan: boolean): string | undefined {
  if (!mayPlan) return "Your token may read, but not plan.";
  if (!cell.measure.writable) return `${cell.measure.name} is derived from other measures, so it cannot be edited.`;
  return cell.sumOver && `This is the sum of several filtered members of ${cell.sumOver}. Edit each one's own cell.`;
}
