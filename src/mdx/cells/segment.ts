import type { Amount } from "../../cube/cell-request.js";
import type { Measure } from "../../cube/measures.js";
import { defined } from "../../errors.js";
import { Numbering } from "../../numbering.js";
import { type Level, type Member, type Tuple, tupleKey } from "../members/member.js";
import { product } from "../sets/combined-sets.js";
import type { Box } from "../sets/tuple-set.js";

/** A box of more combinations than this is served by a scan of the rows rather than by as many look-ups. */
const MAX_LOOKUPS = 4096;

export interface OpenScope {
  readonly level: Level;
  readonly roots: Set<Member>;
}

function holds(roots: ReadonlySet<Member>, member: Member): boolean {
  for (let above: Member | undefined = member; above; above = above.parent) if (roots.has(above)) return true;
  return false;
}

/** The answer to one store request: the groups that hold cells, at one level of each of some hierarchies. */
export class Segment {
  readonly #rowNumbers = new Numbering<Member>();
  /** By the depths of the ancestors that the rows are sorted under. */
  readonly #indexes = new Map<string, Map<string, Tuple[]>>();

  /** `scopes` says what was asked for. Where it is undefined, groups were left out, and an absent one proves nothing. */
  constructor(
    private readonly scopes: readonly OpenScope[] | undefined,
    readonly measures: readonly Measure[],
    readonly rows: readonly Tuple[],
    private readonly values: readonly (readonly (Amount | null)[])[],
  ) {
    for (const members of rows) this.#rowNumbers.add(members);
    if (this.#rowNumbers.count < rows.length) throw new Error("The store gave a group twice");
  }

  /** Undefined where the segment cannot tell. */
  value(members: Tuple, measure: Measure): Amount | null | undefined {
    const column = this.values[this.measures.indexOf(measure)];
    if (column === undefined) return undefined;
    const row = this.#rowNumbers.find(members);
    if (row !== undefined) return column[row];
    return this.scopes?.every(({ roots }, i) => holds(roots, defined(members[i]))) ? null : undefined;
  }

  covers(box: Box): boolean {
    return this.scopes?.every((scope, i) => defined(box[i]).roots.every((root) => holds(scope.roots, root))) ?? false;
  }

  /** The rows in the box, and perhaps others that differ from it only where it has several roots. */
  rowsIn(box: Box): readonly Tuple[] {
    const isAsked = ({ roots }: OpenScope, i: number) =>
      roots.size === box[i]?.roots.length && box[i].roots.every((root) => roots.has(root));
    if (this.scopes?.every(isAsked)) return this.rows;
    let combinations = 1;
    const roots = box.map(({ level, roots }) => {
      if (combinations * roots.length > MAX_LOOKUPS) return [[level.hierarchy.defaultMember]];
      combinations *= roots.length;
      return roots.map((root) => [root]);
    });
    return product(roots).flatMap(
      (ancestors) => this.#index(ancestors.map(({ depth }) => depth)).get(tupleKey(ancestors)) ?? [],
    );
  }

  #index(depths: readonly number[]): Map<string, Tuple[]> {
    let index = this.#indexes.get(depths.join());
    if (index === undefined) {
      index = new Map();
      for (const row of this.rows) {
        const key = tupleKey(
          row.map((member, i) => (depths[i] ? defined(member.ancestor(depths[i])) : member.hierarchy.defaultMember)),
        );
        if (!index.get(key)?.push(row)) index.set(key, [row]);
      }
      this.#indexes.set(depths.join(), index);
    }
    return index;
  }
}
