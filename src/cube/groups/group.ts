import { defined } from "../../errors.js";
import {
  type Coordinate,
  type Dimension,
  defineDimension,
  type Group,
  type Level,
  type LevelDefinition,
} from "../dimension.js";
import { type KeyMap, mapValues, rangesByValue, valueAt } from "../key-map.js";
import { bitsOf, type Key, type KeyRange, lowBits } from "../keys.js";
import { TIME } from "../time-dimension.js";

/** A level's members are numbered below this. The last number is the missing one. */
export const NUMBERS = 2 ** 24;
export const NO_MEMBER = NUMBERS - 1;

export const defineGroup = (name: string, levels: readonly LevelDefinition[], group: Group) =>
  defineDimension(name, [{ name, bits: 64 }], levels, group);

/** A level whose members are numbered in their order. Each has `span` keys, for the levels below it. */
export function numberedLevel(name: string, label: (number: number) => string | undefined, span = 1): LevelDefinition {
  const size = BigInt(span);
  return {
    name,
    grouping: { kind: "group" },
    ordersByKey: true,
    range: (key) => ({ first: key - (key % size), last: key - (key % size) + size - 1n }),
    label: (key) => label(Number(key / size) % NUMBERS),
  };
}

/** Each name once, by code point, and the way from a name to its place. */
export function numbered(given: readonly (string | undefined)[]) {
  const names = [...new Set(given)]
    .flatMap((name) => (name === undefined ? [] : Buffer.from(name)))
    .sort(Buffer.compare)
    .map(String);
  const numbers = new Map<string | undefined, number>(names.map((name, i) => [name, i]));
  return { names, numberOf: (name: string | undefined) => numbers.get(name) ?? NO_MEMBER };
}

/** The stored dimension that it is, or that it groups. */
export const baseOf = (dimension: Dimension) => dimension.group?.base ?? dimension;

export const isTimeGroup = ({ dimension }: Level) => dimension.group?.base.name === TIME;

/** These are named like those of `[Time]`, which a bare name means. */
export const isLocalPeriod = ({ grouping }: Level) => grouping.kind === "group" && grouping.period !== undefined;

/** The key of the level's member that holds a key of the stored dimension, for a level of either kind. */
export function memberKey({ dimension: { group }, grouping, range }: Level, key: Key): Key {
  if (grouping.kind === "mapped") return BigInt(valueAt(grouping.map, key));
  return range(group ? BigInt(valueAt(group.map({ first: key, last: key }), key)) : key).first;
}

/** Maps that last, such as that of the sites, are not worked out again for each query. */
const known = new WeakMap<KeyMap, Map<string, Pick<Level, "grouping" | "range">>>();

/** Turns groups' levels into levels of the dimensions beneath, for cells within the times. */
export class GroupResolver {
  readonly #levels = new Map<Level, Level>();

  constructor(private readonly times: KeyRange) {}

  level(level: Level): Level {
    if (level.dimension.group === undefined) return level;
    const resolved = this.#levels.get(level) ?? this.#resolve(level, level.dimension.group);
    this.#levels.set(level, resolved);
    return resolved;
  }

  tuple(tuple: readonly Coordinate[]): Coordinate[] {
    return tuple.map(({ level, key }) => ({ level: this.level(level), key }));
  }

  #resolve(level: Level, { base, map: mapWithin }: Group): Level {
    const lowest = mapWithin(this.times);
    const byName = known.get(lowest) ?? new Map<string, Pick<Level, "grouping" | "range">>();
    if (!byName.has(level.name)) {
      const map = mapValues(lowest, (key) => Number(level.range(BigInt(key)).first));
      const bounds = base.name === TIME ? this.times : { first: 0n, last: lowBits(bitsOf(base.columns)) };
      known.set(
        lowest,
        byName.set(level.name, { grouping: { kind: "mapped", map }, range: rangesByValue(map, bounds) }),
      );
    }
    return {
      ...level,
      ...defined(byName.get(level.name)),
      dimension: base,
      name: `${level.dimension.name}.${level.name}`,
    };
  }
}
