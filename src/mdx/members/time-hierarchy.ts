import { END_OF_TIME, type Period, periodIndex, periodStart } from "../../cube/calendar.js";
import type { KeyRange } from "../../cube/keys.js";
import { defined } from "../../errors.js";
import { checkPositions } from "../limits.js";
import { Pending } from "../requests.js";
import type { Segment } from "../syntax/tree.js";
import type { Level, Member } from "./member.js";
import { StoredHierarchy } from "./stored-hierarchy.js";

const SHORT_RANGE = 64;

function period({ stored }: Level): Period {
  const { grouping } = defined(stored);
  return defined("period" in grouping ? grouping.period : undefined);
}

const indexOf = (member: Member) => periodIndex(period(member.level), Number(member.key));
const yearOf = (member: Member) => periodIndex("year", Number(member.key));

/** A calendar: its members are worked out, and only which years hold data is asked of the store. */
export class TimeHierarchy extends StoredHierarchy {
  #years: readonly Member[] | undefined;

  descendants(ancestor: Member, level: Level): readonly Member[] {
    return this.firstDescendants(ancestor, level, Infinity);
  }

  override firstDescendants(ancestor: Member, level: Level, count: number): readonly Member[] {
    const ranges = (ancestor.key === undefined ? (this.#yearsWithData() ?? []) : [ancestor]).map((each) =>
      this.#indexes(each, level),
    );
    checkPositions(
      Math.min(
        count,
        ranges.reduce((total, [first, last]) => total + last - first + 1, 0),
      ),
    );
    const members: Member[] = [];
    for (const [first, last] of ranges) {
      for (let index = first; index <= last && members.length < count; index++) members.push(this.#at(level, index));
    }
    return members;
  }

  /** Any period from the first year with data on can be named. */
  override exists(member: Member): boolean {
    if (member.key === undefined) return true;
    const years = this.#yearsWithData();
    if (years === undefined) throw new Pending();
    return years[0] === undefined || yearOf(member) >= yearOf(years[0]);
  }

  override suggestions(_: Segment, under: Member | undefined): readonly Member[] {
    return under?.key === undefined
      ? this.descendants(this.defaultMember, defined(this.levels.find(({ name }) => name === "Month")))
      : this.children(under);
  }

  /** Moves by the calendar, over years without data too, but not past the last year that has data or is named. */
  override lead(member: Member, distance: number): Member {
    if (member.key === undefined) return distance === 0 ? member : this.nullMember;
    const seconds = periodStart(period(member.level), indexOf(member) + distance);
    if (!(seconds >= 0 && seconds < END_OF_TIME)) return this.nullMember;
    const target = this.member(member.level, BigInt(seconds));
    if (yearOf(target) === yearOf(member)) return target;
    const years = [...(this.#yearsWithData() ?? []), member].map(yearOf);
    return yearOf(target) >= Math.min(...years) && yearOf(target) <= Math.max(...years) ? target : this.nullMember;
  }

  /** The largest periods that fit, so a range of a million minutes takes a few dozen members. */
  override cover(first: Member, last: Member): readonly Member[] {
    if (first.key === undefined || last.key === undefined) return super.cover(first, last);
    const [from, count] = [indexOf(first), indexOf(last) - indexOf(first) + 1];
    if (count <= SHORT_RANGE) return Array.from({ length: count }, (_, i) => this.#at(first.level, from + i));
    const end = defined(last.level.stored).range(last.key).last;
    const members: Member[] = [];
    for (let key = first.key; key <= end; ) {
      const start = key;
      const fits = ({ stored }: Level) => stored?.range(start).first === start && stored.range(start).last <= end;
      const level = defined(this.levels.find(fits));
      members.push(this.member(level, start));
      key = defined(level.stored).range(start).last + 1n;
    }
    return members;
  }

  /** The same for the times of a range. */
  coverKeys({ first, last }: KeyRange): readonly Member[] {
    const leaf = defined(this.levels.at(-1));
    return this.cover(this.holding(leaf, first), this.holding(leaf, last));
  }

  override edge(ancestor: Member, level: Level, which: "first" | "last"): Member {
    if (ancestor.depth === level.depth) return ancestor;
    const within = ancestor === this.defaultMember ? this.#yearsWithData()?.at(which === "first" ? 0 : -1) : ancestor;
    if (within?.key === undefined || ancestor.depth > level.depth) return this.nullMember;
    return this.#at(level, this.#indexes(within, level)[which === "first" ? 0 : 1]);
  }

  #indexes({ level: { stored }, key }: Member, level: Level): [first: number, last: number] {
    const { first, last } = defined(stored).range(defined(key));
    return [periodIndex(period(level), Number(first)), periodIndex(period(level), Number(last))];
  }

  #at(level: Level, index: number): Member {
    return this.member(level, BigInt(periodStart(period(level), index)));
  }

  #yearsWithData(): readonly Member[] | undefined {
    const fetch = async () => {
      this.#years = await this.fetchMembers(defined(this.levels[1]));
    };
    if (this.#years === undefined) this.source.requests.batch("years", () => ({ fetch }));
    return this.#years;
  }
}
