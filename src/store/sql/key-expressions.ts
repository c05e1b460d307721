import { Family } from "../../cube/addresses.js";
import { type Period, periodIndex, periodStart } from "../../cube/calendar.js";
import type { Dimension, Level } from "../../cube/dimension.js";
import { indicatorOf, type KeyMap } from "../../cube/key-map.js";
import { bitsOf, type Key, type KeyRange, lowBits, unpackKey } from "../../cube/keys.js";
import type { Region } from "../../cube/region.js";
import { TIME } from "../../cube/time-dimension.js";
import type { Dialect } from "./engine.js";
import { decisionTree, treeOverColumns } from "./read/decision-tree.js";
import { byPrefixes, bySteps } from "./read/look-up.js";

const FEW_PERIODS = 16;
/** Up to so many, comparing is quicker than a look-up. */
const FEW_CUTS = 32;
const FEW_PARTS = 8;

export const TRUE = "1 = 1";
export const FALSE = "1 = 0";

export function allOf(conditions: readonly string[]): string {
  return conditions.filter((condition) => condition !== TRUE).join(" AND ") || TRUE;
}

export function anyOf(conditions: readonly string[]): string {
  if (conditions.length <= 1) return conditions[0] ?? FALSE;
  return `(${conditions.map((condition) => `(${condition})`).join(" OR ")})`;
}

/** Whether the values are one row of these columns of unsigned integers. */
export function isAmong(
  dialect: Dialect,
  values: readonly string[],
  columns: readonly (readonly (number | bigint)[])[],
): string {
  const list = dialect.constants(columns.map((values, i) => ({ name: `k${i}`, type: "integer", values })));
  return `(${values.map(dialect.unsigned).join(", ")}) IN (${list})`;
}

const topBits = (count: number) => lowBits(64n) ^ lowBits(BigInt(64 - Math.min(64, Math.max(0, count))));

/** A map of a scenario's keys, for rows whose time there is `shift` seconds after their stored one. */
export function inStoredTime({ name }: Dimension, map: KeyMap, shift: number): KeyMap {
  return name === TIME && shift !== 0 ? { ...map, cuts: map.cuts.map((cut) => cut - BigInt(shift)) } : map;
}

export const isLookedUp = ({ dimension, grouping }: Level) =>
  grouping.kind === "mapped" && dimension.name !== TIME && grouping.map.cuts.length > FEW_CUTS;

/** The values that a key has in the columns that `KeyExpressions.level` gives. */
export function levelValues({ dimension, grouping }: Level, key: Key): bigint[] {
  return grouping.kind === "mapped" ? [key] : unpackKey(dimension.columns, key);
}

/** Spells keys, ranges and levels over the stored columns. */
export class KeyExpressions {
  constructor(private readonly dialect: Dialect) {}

  /** The leading columns of the level's key; any others are 0. `times` holds every row's shifted time, if it is given. */
  level({ dimension, grouping }: Level, shift = 0, times?: KeyRange): string[] {
    const columns = dimension.columns.map((column) => column.name);
    if (grouping.kind === "columns") return columns.slice(0, grouping.count);
    if (grouping.kind === "period") return [this.#periodStart(dimension, grouping.period, shift, times)];
    if (grouping.kind === "mapped") return [this.valueIn(dimension, inStoredTime(dimension, grouping.map, shift))];
    if (grouping.kind === "group") throw new Error(`${dimension.name} was not resolved`);
    if (grouping.ipv6 === 128) return columns;
    const [family = "", high = "", low = ""] = columns;
    const ipv4 = this.dialect.maskBits(low, topBits(32 + grouping.ipv4));
    const ipv6 = this.dialect.maskBits(low, topBits(grouping.ipv6 - 64));
    return [
      family,
      this.dialect.maskBits(high, topBits(grouping.ipv6)),
      `CASE WHEN ${family} = ${Family.ipv4} THEN ${ipv4} ELSE ${ipv6} END`,
    ];
  }

  time(shift: number): string {
    return shift === 0 ? "time" : this.dialect.shiftTime("time", shift);
  }

  inRegion(dimensions: readonly Dimension[], region: Region): string {
    return allOf(
      dimensions.flatMap((dimension) => {
        const range = region[dimension.name];
        return range ? this.inRange(dimension, range) : [];
      }),
    );
  }

  inRange(dimension: Dimension, range: KeyRange): string {
    const { first, last, parts } = range;
    if (parts && parts.length <= FEW_PARTS) return anyOf(parts.map((part) => this.inRange(dimension, part)));
    if (parts)
      return allOf([this.inRange(dimension, { first, last }), `${this.valueIn(dimension, indicatorOf(range))} = 1`]);
    if (dimension.name === TIME) return `time >= ${this.dialect.time(first)} AND time <= ${this.dialect.time(last)}`;
    const { columns } = dimension;
    const [lows, highs] = [unpackKey(columns, first), unpackKey(columns, last)];
    // Plain equalities on the leading columns let the engine skip blocks of rows.
    const equal = lows.findIndex((low, i) => low !== highs[i]);
    const conditions = columns.slice(0, equal < 0 ? undefined : equal).map(({ name }, i) => `${name} = ${lows[i]}`);
    if (equal < 0) return allOf(conditions);
    return allOf([...conditions, this.#bound(dimension, equal, ">", lows), this.#bound(dimension, equal, "<", highs)]);
  }

  /** The map's value for the row's key. */
  valueIn(dimension: Dimension, map: KeyMap): string {
    const { dialect } = this;
    const lookUp = () =>
      dimension.name === TIME ? bySteps(dialect, map) : byPrefixes(dialect, dimension.columns, map);
    const compared = () => this.#bisect(dimension, map.cuts, (index) => `${map.values[index]}`);
    return dialect.unsigned((map.cuts.length > FEW_CUTS && lookUp()) || compared());
  }

  /** Over a short span, a few comparisons are three times as fast as the engine's calendar. */
  #periodStart(time: Dimension, period: Period, shift: number, times?: KeyRange): string {
    const [first = 0, last = Infinity] = times
      ? [times.first, times.last].map((key) => periodIndex(period, Number(key)))
      : [];
    if (last < first || last - first >= FEW_PERIODS) return this.dialect.periodStart(this.time(shift), period);
    const cuts = Array.from({ length: last - first }, (_, i) => BigInt(periodStart(period, first + i + 1) - shift));
    return this.#bisect(time, cuts, (index) => `${periodStart(period, first + index)}`);
  }

  /** For many rising, separate ranges, in time that grows with the logarithm of their number. */
  inRanges(dimension: Dimension, ranges: readonly KeyRange[]): string {
    const cuts = ranges.flatMap(({ first, last }) => [first, last + 1n]);
    return `${this.#bisect(dimension, cuts, (index) => `${index % 2}`)} = 1`;
  }

  /** Spells `leaf` of the number of rising `cuts` that are at or below the row's key. */
  #bisect(dimension: Dimension, cuts: readonly Key[], leaf: (index: number) => string): string {
    if (dimension.name === TIME)
      return decisionTree(
        cuts.map((cut) => `time >= ${this.dialect.time(cut)}`),
        leaf,
      );
    const { columns } = dimension;
    const reachable = cuts.filter((cut) => cut <= lowBits(bitsOf(columns)));
    return treeOverColumns(
      columns,
      reachable.map((cut) => unpackKey(columns, cut)),
      leaf,
    );
  }

  /** The columns from `index` on are at or beyond `values`, in dictionary order. */
  #bound(dimension: Dimension, index: number, beyond: "<" | ">", values: readonly bigint[]): string {
    const column = dimension.columns[index];
    if (column === undefined) return TRUE;
    const value = values[index];
    const rest = this.#bound(dimension, index + 1, beyond, values);
    if (rest !== TRUE) return `(${column.name} ${beyond} ${value} OR ${column.name} = ${value} AND ${rest})`;
    return value === (beyond === ">" ? 0n : lowBits(BigInt(column.bits))) ? TRUE : `${column.name} ${beyond}= ${value}`;
  }
}
