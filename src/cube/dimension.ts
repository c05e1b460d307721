import type { Period } from "./calendar.js";
import type { KeyMap } from "./key-map.js";
import { bitsOf, type Key, type KeyColumn, type KeyRange, lowBits } from "./keys.js";

/** The name of a missing value. */
export const NONE = "(none)";

/** Sensor and interface names, by the numbers that stand for them in keys. */
export type Names = readonly string[];

/** What links are called beside their interfaces' names, by their keys as text. */
export type Captions = ReadonlyMap<string, string>;

/** How an engine derives a level's key from the stored columns. */
export type Grouping =
  | { readonly kind: "columns"; readonly count: number }
  | { readonly kind: "prefix"; readonly ipv4: number; readonly ipv6: number }
  | { readonly kind: "period"; readonly period: Period }
  /** A group's level, which a store first turns into a mapped one. A calendar's has a period. */
  | { readonly kind: "group"; readonly period?: Period }
  /** The same as a level of the dimension beneath. Its keys stay the group's, and their ranges are of that dimension. */
  | { readonly kind: "mapped"; readonly map: KeyMap };

export interface LevelDefinition {
  readonly name: string;
  readonly grouping: Grouping;
  /** The keys of this level's member that holds `key`. The first of them is the member's own key. */
  range(key: Key): KeyRange;
  /** A number orders by value and text by code point. Undefined is a missing value. */
  label(key: Key, names: Names): string | number | undefined;
  /** Set where labels are text but members order by key. */
  readonly ordersByKey?: boolean;
  caption?(key: Key): string | undefined;
  /** Set where a name gives the member's key, with no look-up. */
  parse?(name: string): Key | undefined;
}

export interface Level extends LevelDefinition {
  readonly dimension: Dimension;
  /** 1 for the level below All. */
  readonly depth: number;
}

export interface Dimension {
  readonly name: string;
  readonly columns: readonly KeyColumn[];
  readonly levels: readonly Level[];
  /** Set where it is not stored, but names sets of a stored dimension's keys. */
  readonly group?: Group;
}

export interface Group {
  readonly base: Dimension;
  /** From the base's keys to those of the group's lowest level. One of time need hold only within `times`. */
  map(times: KeyRange): KeyMap;
  /** The keys of its lowest members, whether or not they hold data. A calendar has none. */
  members?(): readonly number[];
  /** A member that is listed only if this key of the base holds data. */
  readonly rare?: Key;
}

/** A member below All. */
export interface Coordinate {
  readonly level: Level;
  readonly key: Key;
}

export function defineDimension(
  name: string,
  columns: readonly KeyColumn[],
  definitions: readonly LevelDefinition[],
  group?: Group,
): Dimension {
  const levels: Level[] = [];
  const dimension = { name, columns, levels, group };
  levels.push(...definitions.map((definition, i) => ({ ...definition, dimension, depth: i + 1 })));
  return dimension;
}

export interface ColumnLevel extends KeyColumn {
  readonly level: string;
  label(value: number, names: Names): string | number | undefined;
  caption?(key: Key): string | undefined;
}

/** A dimension whose levels are its stored columns, one each. */
export function columnDimension(name: string, columns: readonly ColumnLevel[]): Dimension {
  const levels = columns.map((column, i): LevelDefinition => {
    const bitsBelow = bitsOf(columns.slice(i + 1));
    const below = lowBits(bitsBelow);
    return {
      name: column.level,
      grouping: { kind: "columns", count: i + 1 },
      range: (key) => ({ first: key & ~below, last: key | below }),
      label: (key, names) => column.label(Number(BigInt.asUintN(column.bits, key >> bitsBelow)), names),
      caption: column.caption,
    };
  });
  return defineDimension(name, columns, levels);
}
