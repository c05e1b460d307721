import type { Dimension } from "../../cube/dimension.js";
import type { Measure } from "../../cube/measures.js";
import type { Cube } from "../../cube/model.js";
import { defined } from "../../errors.js";
import type { Node } from "../syntax/tree.js";
import { AddressHierarchy } from "./address-hierarchy.js";
import { FlatHierarchy } from "./flat-hierarchy.js";
import { GroupHierarchy } from "./group-hierarchy.js";
import { ListedHierarchy } from "./listed-hierarchy.js";
import { DeclaredMember, type Hierarchy, type Level } from "./member.js";
import type { MemberSource, StoredHierarchy } from "./stored-hierarchy.js";
import { TimeHierarchy } from "./time-hierarchy.js";

/** Just under the default, so that a query's own members work on the results of the cube's formulas. */
const CUBE_SOLVE_ORDER = -0.5;

export const SCENARIO = "Scenario";
export const ACTUALS = "Actuals";

function hierarchyOf(dimension: Dimension, ordinal: number, source: MemberSource): StoredHierarchy {
  const { grouping } = defined(dimension.levels[0]);
  const listed = dimension.group ? GroupHierarchy : ListedHierarchy;
  const Kind = "period" in grouping ? TimeHierarchy : grouping.kind === "prefix" ? AddressHierarchy : listed;
  return new Kind(dimension, ordinal, source);
}

/** A cube's hierarchies as one query sees them. */
export class Schema {
  readonly measures: Hierarchy;
  /** The actuals, then each scenario. Its default is the request's own. */
  readonly scenarios: Hierarchy;
  readonly time: TimeHierarchy;
  /** Those of the atomic cells' coordinates. */
  readonly stored: readonly StoredHierarchy[];
  readonly groups: readonly StoredHierarchy[];
  /** By ordinal. The measures come first. */
  readonly hierarchies: readonly Hierarchy[];

  constructor(
    readonly cube: Cube,
    source: MemberSource,
    parse: (formula: string) => Node,
    scenarios: { readonly names: readonly string[]; readonly current: string },
  ) {
    const measureMember = (level: Level, measure: Measure) =>
      new DeclaredMember(level, measure.name, {
        measure,
        calculation:
          measure.kind === "formula" ? { formula: parse(measure.formula), solveOrder: CUBE_SOLVE_ORDER } : undefined,
      });
    this.measures = new FlatHierarchy("Measures", 0, (level) =>
      cube.measures.map((measure) => measureMember(level, measure)),
    );
    this.stored = cube.dimensions.map((dimension, i) => hierarchyOf(dimension, i + 1, source));
    this.groups = cube.groups.map((dimension, i) => hierarchyOf(dimension, this.stored.length + i + 1, source));
    this.time = defined(this.stored.find((hierarchy) => hierarchy instanceof TimeHierarchy));
    const { names, current } = scenarios;
    const members = (level: Level) => names.map((name) => new DeclaredMember(level, name));
    this.scenarios = new FlatHierarchy(
      SCENARIO,
      this.stored.length + this.groups.length + 1,
      members,
      names.indexOf(current),
    );
    this.hierarchies = [this.measures, ...this.stored, ...this.groups, this.scenarios];
  }
}
