import type { Names } from "../../cube/dimension.js";
import type { KeyRange } from "../../cube/keys.js";
import { defined, WirecubeError } from "../../errors.js";
import { coordinatesOf } from "../../mdx/members/stored-hierarchy.js";
import type { Environment } from "../../mdx/query.js";
import { resolveSlice } from "../../mdx/slices.js";

/** A slice of Traffic in a form that single packets can be tested against. Both records are by dimension. */
export interface KeySelection {
  readonly names: Names;
  /** A dimension that is not narrowed is left out. */
  readonly ranges: Readonly<Record<string, readonly KeyRange[]>>;
  /** Unique names, which hold in any warehouse with the same settings. */
  readonly members: Readonly<Record<string, readonly string[]>>;
}

export async function keySelection(environment: Environment, slice: readonly string[]): Promise<KeySelection> {
  const narrowed = (await resolveSlice(environment, environment.model.cubes.Traffic, slice))
    .map((members) => ({ dimension: defined(members[0]).hierarchy.name, members, coordinates: coordinatesOf(members) }))
    // All has no coordinate, and takes in the others.
    .filter(({ members, coordinates }) => coordinates.length === members.length);
  const group = narrowed.find(({ coordinates }) => coordinates[0]?.level.dimension.group);
  if (group)
    throw new WirecubeError(
      "invalid_argument",
      `Packets cannot be picked by [${group.dimension}]. Name their addresses, links or periods.`,
    );
  return {
    names: environment.names,
    ranges: Object.fromEntries(
      narrowed.map(({ dimension, coordinates }) => [dimension, coordinates.map(({ level, key }) => level.range(key))]),
    ),
    members: Object.fromEntries(
      narrowed.map(({ dimension, members }) => [dimension, members.map(({ uniqueName }) => uniqueName)]),
    ),
  };
}
