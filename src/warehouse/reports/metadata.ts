import { isWritable, type Unit } from "../../cube/measures.js";
import type { Cube, Model } from "../../cube/model.js";
import { findNamed, WirecubeError } from "../../errors.js";
import type { Member } from "../../mdx/members/member.js";
import { SCENARIO } from "../../mdx/members/schema.js";
import { bracketed } from "../../mdx/syntax/tree.js";
import { type CellSetMember, describeMember } from "./cell-set.js";

const DEFAULT_PAGE = 100;
const MAX_PAGE = 10_000;

export interface Named {
  readonly name: string;
  readonly uniqueName: string;
}

export interface CubeDescription {
  readonly name: string;
  /** Its name in SQL. */
  readonly view: string;
  /** Each one's levels run from the top down, without All. */
  readonly dimensions: readonly (Named & { readonly levels: readonly Named[] })[];
  /** The first is the default. */
  readonly measures: readonly (Named & { readonly unit: Unit; readonly writable: boolean })[];
}

export interface MemberSearch {
  /** `Traffic` by default. */
  readonly cube?: string;
  /** Lists this level under the parent, instead of its children. */
  readonly level?: string;
  /** Keeps the members with this text in their name or caption, in any letter case. */
  readonly search?: string;
  readonly offset?: number;
  /** 100 by default, and 10,000 at most. */
  readonly limit?: number;
}

export interface MemberPage {
  /** How many members match, on all pages. */
  readonly total: number;
  readonly members: readonly (CellSetMember & { readonly hasChildren: boolean })[];
}

export function describeCube({ name, view, dimensions, groups, measures }: Cube): CubeDescription {
  const named = (...path: string[]) => ({ name: path.at(-1) ?? "", uniqueName: path.map(bracketed).join(".") });
  return {
    name,
    view,
    dimensions: [...dimensions, { name: SCENARIO, levels: [{ name: SCENARIO }] }, ...groups].map((dimension) => ({
      ...named(dimension.name),
      levels: dimension.levels.map((level) => named(dimension.name, level.name)),
    })),
    measures: measures.map((measure) => ({
      ...named("Measures", measure.name),
      unit: measure.unit,
      writable: isWritable(measure),
    })),
  };
}

export function findCube({ cubes }: Model, name = "Traffic"): Cube {
  return findNamed(Object.values(cubes), "cube", name);
}

export function pageOf(
  members: readonly Member[],
  { search = "", offset = 0, limit = DEFAULT_PAGE }: MemberSearch,
): MemberPage {
  if (!Number.isInteger(offset) || offset < 0 || !Number.isInteger(limit) || limit < 0 || limit > MAX_PAGE) {
    throw new WirecubeError(
      "invalid_argument",
      `The offset and the limit are whole numbers from 0, and the limit is at most ${MAX_PAGE}.`,
    );
  }
  const text = search.toLowerCase();
  const matching =
    text === ""
      ? members
      : members.filter(({ name, caption }) => [name, caption].some((each) => each.toLowerCase().includes(text)));
  return {
    total: matching.length,
    members: matching
      .slice(offset, offset + limit)
      .map((member) => ({ ...describeMember(member), hasChildren: member.depth < member.hierarchy.levels.length - 1 })),
  };
}
