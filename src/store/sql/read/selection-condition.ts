import type { Selection } from "../../../cube/cell-request.js";
import type { Dimension } from "../../../cube/dimension.js";
import { partsOf, rangeOver } from "../../../cube/key-sets.js";
import { boundingRegion, mergeRanges, type Region, regionOf, shiftRegion } from "../../../cube/region.js";
import { defined } from "../../../errors.js";
import type { Dialect } from "../engine.js";
import { allOf, anyOf, isAmong, KeyExpressions, levelValues } from "../key-expressions.js";

/** Past this many ranges, a look-up in a list of keys is faster than comparing with each. */
const MAX_RANGES = 12;

/** The regions of tuples that are all at the same levels, with neighbours joined. */
function regionsOf(tuples: Selection): Region[] {
  const [only, ...others] = defined(tuples[0]);
  if (only === undefined) return [{}];
  if (others.length > 0) return tuples.map(regionOf);
  const ranges = tuples.map(([coordinate]) => only.level.range(defined(coordinate).key));
  const merged = mergeRanges(ranges.flatMap(partsOf));
  return (only.level.grouping.kind === "mapped" ? [rangeOver(merged)] : merged).map((range) => ({
    [only.level.dimension.name]: range,
  }));
}

function byLevels(selection: Selection): Selection[] {
  const groups = new Map<string, Selection[number][]>();
  for (const tuple of selection) {
    const levels = tuple.map(({ level }) => `${level.dimension.name}.${level.name}`).join();
    if (!groups.get(levels)?.push(tuple)) groups.set(levels, [tuple]);
  }
  return [...groups.values()];
}

/** A selection, worked out once for all the layers that it is asked of. */
export class SelectionCondition {
  /** Undefined for a selection of nothing. */
  readonly bounds: Region | undefined;
  readonly #groups: readonly { tuples: Selection; regions: Region[] }[];

  constructor(
    private readonly dialect: Dialect,
    private readonly dimensions: readonly Dimension[],
    selection: Selection,
  ) {
    this.#groups = byLevels(selection).map((tuples) => ({ tuples, regions: regionsOf(tuples) }));
    this.bounds = selection.length === 0 ? undefined : boundingRegion(this.#groups.flatMap((group) => group.regions));
  }

  get levels() {
    return this.#groups.flatMap(({ tuples }) => defined(tuples[0]).map(({ level }) => level));
  }

  /** Over rows whose time in the scenario is `shift` seconds after their stored time. */
  sql(shift: number): string {
    const keys = new KeyExpressions(this.dialect);
    const inRegion = (region: Region) => keys.inRegion(this.dimensions, shiftRegion(region, -shift));
    return anyOf(
      this.#groups.flatMap(({ tuples, regions }) => {
        if (regions.length <= MAX_RANGES) return regions.map(inRegion);
        const columns = defined(tuples[0]).flatMap(({ level }, position) => {
          const values = tuples.map((tuple) => levelValues(level, defined(tuple[position]).key));
          return keys.level(level, shift).map((sql, i) => ({ sql, values: values.map((key) => defined(key[i])) }));
        });
        const isListed = isAmong(
          this.dialect,
          columns.map(({ sql }) => sql),
          columns.map(({ values }) => values),
        );
        return allOf([inRegion(boundingRegion(regions)), isListed]);
      }),
    );
  }
}
