import type { Member } from "../../mdx/members/member.js";
import type { Grid } from "../../mdx/select.js";
import { AXIS_NAMES } from "../../mdx/syntax/statement-parser.js";

/** Null is an empty cell. An integer is a `bigint` only where a number could not hold it exactly. */
export type CellValue = number | bigint | string | boolean | null;

export interface CellSetMember {
  readonly uniqueName: string;
  readonly name: string;
  readonly caption: string;
  /** The name of its level. */
  readonly level: string;
}

export interface CellSetAxis {
  readonly name: string;
  /** Each position is a tuple: one member for each hierarchy on the axis. */
  readonly positions: readonly (readonly CellSetMember[])[];
}

export function describeMember({ uniqueName, name, caption, level }: Member): CellSetMember {
  return { uniqueName, name, caption, level: level.name };
}

export function axesOf({ axes }: Grid): CellSetAxis[] {
  const described = new Map<Member, CellSetMember>();
  const describe = (member: Member) => {
    let description = described.get(member);
    if (description === undefined) {
      description = describeMember(member);
      described.set(member, description);
    }
    return description;
  };
  return axes.map((tuples, i) => ({
    name: AXIS_NAMES[i] ?? `AXIS(${i})`,
    positions: tuples.map((tuple) => tuple.map(describe)),
  }));
}

/** A cell set as JSON has it. */
export function cellSetData(grid: Grid) {
  return {
    axes: axesOf(grid),
    cells: grid.values.map((value, i) => ({ value, formatted: grid.formatted[i] ?? "" })),
    notes: grid.notes,
  };
}
