import { CELLS } from "../cube/cell-request.js";
import type { Dimension } from "../cube/dimension.js";
import { type KeyMap, keyMap } from "../cube/key-map.js";
import { edgesOf, holds } from "../cube/key-sets.js";
import { compareKeys, type Key } from "../cube/keys.js";
import type { Cube } from "../cube/model.js";
import { intersect, type Region } from "../cube/region.js";
import { defined } from "../errors.js";
import type { Rule } from "./layers.js";
import { Transform } from "./transform.js";

/** A dimension cut wherever a rule's region starts or ends. It maps each key to its class. */
export interface Partition extends KeyMap {
  readonly dimension: Dimension;
  /** A key of each class. */
  readonly samples: readonly Key[];
}

/** A rule's region, or one of its holds. */
interface Box {
  readonly rule: Rule;
  readonly region: Region;
  readonly isHold: boolean;
}

/** Splits the cells within `bounds` just finely enough that the same rules apply to all cells of a class. */
export class CellClasses {
  /** The stored columns that the wanted ones are made of. The wanted ones come first. */
  readonly columns: readonly string[];
  readonly partitions: readonly Partition[];
  /** In the rules' order, with each rule's holds before its own region. */
  readonly #boxes: readonly Box[];
  /** By partition and class, a bit for each box that holds it. */
  readonly #boxBits: Map<number, Uint32Array>[];

  constructor(
    cube: Cube,
    rules: readonly Rule[],
    private readonly bounds: Region,
    wanted: readonly string[],
  ) {
    const needed = new Set(wanted);
    const boxes: Box[] = [];
    // Backwards, since a rule matters only if what it sets is read later.
    for (const rule of rules.toReversed()) {
      const { effect } = rule;
      const matters = effect.kind === "set" ? needed.has(effect.column) : effect.kind === "remove" || needed.size > 0;
      if (!matters || !intersect(rule.region, bounds)) continue;
      if (effect.kind === "set") for (const column of Object.keys(effect.form)) needed.add(column);
      boxes.push({ rule, region: rule.region, isHold: false });
      for (const region of rule.held) if (intersect(region, bounds)) boxes.push({ rule, region, isHold: true });
    }
    this.#boxes = boxes.reverse();
    this.columns = [...needed.add(CELLS)];
    this.partitions = cube.dimensions
      .map((dimension) => this.#partition(dimension))
      .filter(({ cuts }) => cuts.length > 0);
    this.#boxBits = this.partitions.map(() => new Map());
  }

  get changesNothing(): boolean {
    return this.#boxes.length === 0;
  }

  /** The rules composed for one class of each partition. Undefined where they remove its cells. */
  transform(classes: readonly number[], absolute = false): Transform | undefined {
    const transform = new Transform(this.columns, absolute);
    const bitsByPartition = classes.map((index, partition) => this.#boxesHolding(partition, index));
    let held: Rule | undefined;
    for (let word = 0; word * 32 < this.#boxes.length; word++) {
      let bits = -1 >>> Math.max(0, word * 32 + 32 - this.#boxes.length);
      for (const own of bitsByPartition) bits &= defined(own[word]);
      for (; bits !== 0; bits &= bits - 1) {
        const { rule, isHold } = defined(this.#boxes[word * 32 + 31 - Math.clz32(bits & -bits)]);
        if (isHold) held = rule;
        else if (rule.effect.kind === "remove") return undefined;
        else if (rule.effect.kind === "scale") transform.scale(rule.effect.factor);
        else if (rule !== held) transform.set(rule.effect);
      }
    }
    return transform;
  }

  #partition(dimension: Dimension): Partition {
    const cuts = this.#cuts(dimension);
    const starts = [this.bounds[dimension.name]?.first ?? 0n, ...cuts];
    const ranges = this.#boxes.flatMap(({ region }) => region[dimension.name] ?? []);
    if (!ranges.some(({ parts }) => parts)) return { dimension, cuts, values: [...starts.keys()], samples: starts };
    // A group has many parts, and those that lie in the same boxes are one class.
    const classes = new Map<string, number>();
    const samples: Key[] = [];
    const steps = starts.map((key) => {
      const boxes = ranges.map((range) => +holds(range, key)).join("");
      if (!classes.has(boxes)) classes.set(boxes, samples.push(key) - 1);
      return [key, defined(classes.get(boxes))] as const;
    });
    return { dimension, samples, ...keyMap(0, steps) };
  }

  #cuts(dimension: Dimension): Key[] {
    const bounds = this.bounds[dimension.name];
    const cuts = this.#boxes
      .flatMap(({ region }) => region[dimension.name] ?? [])
      .flatMap(edgesOf)
      .filter((cut) => cut > (bounds?.first ?? 0n) && (bounds === undefined || cut <= bounds.last));
    return cuts.sort(compareKeys).filter((cut, i) => cut !== cuts[i - 1]);
  }

  #boxesHolding(partition: number, index: number): Uint32Array {
    const known = defined(this.#boxBits[partition]);
    let bits = known.get(index);
    if (bits === undefined) {
      const { dimension, samples } = defined(this.partitions[partition]);
      const key = defined(samples[index]);
      bits = new Uint32Array(Math.ceil(this.#boxes.length / 32));
      for (const [i, { region }] of this.#boxes.entries()) {
        const range = region[dimension.name];
        if (range === undefined || holds(range, key)) bits[i >> 5] = defined(bits[i >> 5]) | (1 << (i & 31));
      }
      known.set(index, bits);
    }
    return bits;
  }
}
