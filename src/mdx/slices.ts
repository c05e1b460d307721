import type { Selection } from "../cube/cell-request.js";
import type { Cube } from "../cube/model.js";
import { defined, WirecubeError } from "../errors.js";
import { parseNames } from "./edits/assignment.js";
import type { Member } from "./members/member.js";
import { coordinatesOf } from "./members/stored-hierarchy.js";
import { type Environment, Query } from "./query.js";
import { isStored } from "./sets/tuple-set.js";
import { unplaced } from "./syntax/tree.js";

async function membersOf(environment: Environment, cube: Cube, text: string): Promise<readonly Member[]> {
  const node = parseNames("member", text);
  const query = new Query(environment, cube);
  const { evaluator } = query;
  await query.prepare([], [node]);
  const tuples = await evaluator.settle(() => evaluator.set(node, evaluator.slicer).tuples);
  if (tuples.length > 0 && tuples.every((tuple) => tuple.length === 1 && tuple.every(isStored))) return tuples.flat();
  throw new WirecubeError(
    "invalid_argument",
    `${text} does not narrow the data. Name a member such as [Time].[2026-03], or a range of them.`,
  );
}

/** Each text is a member or a set, such as a range of days. Gives the members of each dimension, which add up. */
export async function resolveSlice(
  environment: Environment,
  cube: Cube,
  texts: readonly string[],
): Promise<Member[][]> {
  const byDimension = new Map<string, Member[]>();
  for (const text of texts) {
    const members = await membersOf(environment, cube, text).catch((error) => Promise.reject(unplaced(error)));
    const { name } = defined(members[0]).hierarchy;
    byDimension.set(name, [...(byDimension.get(name) ?? []), ...members]);
  }
  return [...byDimension.values()];
}

/** The atomic cells of Traffic that are in all the slices. */
export async function selectionsOf(environment: Environment, ...slices: (readonly string[])[]): Promise<Selection[]> {
  const members = [];
  for (const slice of slices)
    members.push(...(await resolveSlice(environment, environment.model.cubes.Traffic, slice)));
  return members.map((ofDimension) => ofDimension.map((member) => coordinatesOf([member])));
}
