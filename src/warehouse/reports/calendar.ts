import { overlap } from "../../cube/key-sets.js";
import type { KeyRange } from "../../cube/keys.js";
import type { Cube } from "../../cube/model.js";
import { mergeRanges } from "../../cube/region.js";
import { defined } from "../../errors.js";
import type { Member } from "../../mdx/members/member.js";
import { coordinatesOf } from "../../mdx/members/stored-hierarchy.js";
import { type Environment, Query } from "../../mdx/query.js";

/** Ranges of time as members of `[Time]`. */
export class Calendar {
  readonly #query: Query;

  constructor(environment: Environment, cube: Cube) {
    this.#query = new Query(environment, cube);
  }

  cover(range: KeyRange): readonly Member[] {
    return this.#query.schema.time.coverKeys(range);
  }

  /** Such as `2026-Q2`, or `2026-03-04..2026-03-31`. */
  nameOf({ first, last }: KeyRange): string {
    const { time } = this.#query.schema;
    const level = time.levels.find(
      ({ stored }) => stored?.range(first).first === first && stored.range(last).last === last,
    );
    const ends = [first, last].map((key) => time.holding(level ?? defined(time.levels.at(-1)), key).name);
    return [...new Set(ends)].join("..");
  }

  async hasCells(scenario: string, range: KeyRange): Promise<boolean> {
    const { requests, environment } = this.#query;
    const where = [this.cover(range).map((period) => coordinatesOf([period]))];
    const reading = { kind: "sums", columns: [] } as const;
    return (
      (await requests.read(defined(environment.scenarios.get(scenario)), { where, groupBy: [], reading })).length > 0
    );
  }

  /** The time in the ranges that is in none of the others, within the years that have data. */
  async outside(ranges: readonly KeyRange[], others: readonly KeyRange[]): Promise<Member[]> {
    const { evaluator, schema } = this.#query;
    const years = coordinatesOf(await evaluator.settle(() => schema.time.children(schema.time.defaultMember)));
    const filled = mergeRanges(years.map(({ level, key }) => level.range(key)));
    const taken = mergeRanges(others);
    const gaps = [...taken, undefined].map((next, i) => ({
      first: (taken[i - 1]?.last ?? -1n) + 1n,
      last: next ? next.first - 1n : (filled.at(-1)?.last ?? 0n),
    }));
    const parts = ranges.flatMap((range) =>
      gaps.flatMap((gap) => filled.map((own) => overlap(overlap(range, gap), own))),
    );
    return parts.flatMap((part) => (part.first <= part.last ? this.cover(part) : []));
  }
}
