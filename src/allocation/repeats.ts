// Growth makes many layers of the same stored rows. A read may fetch those once, and scale them itself.

import { DAY } from "../cube/calendar.js";
import { CELLS } from "../cube/cell-request.js";
import { holds, partsOf } from "../cube/key-sets.js";
import { type Key, keyedJson } from "../cube/keys.js";
import { DIRECTION, INTERFACE, LINK_LEVEL } from "../cube/model.js";
import { contains, type Region } from "../cube/region.js";
import { TIME } from "../cube/time-dimension.js";
import type { Layer, Rule } from "./layers.js";

/** A layer, as another that is moved and scaled. */
export interface Repeat {
  /** Whole days, in seconds. */
  readonly shift: number;
  factorOf(link: Key, direction: number): number;
}

export interface RepeatedLayer {
  readonly layer: Layer;
  readonly repeats: readonly Repeat[];
}

/** Whether it has all or none of the window's cells of each link and direction. */
function isByLink({ [INTERFACE.name]: links, [DIRECTION.name]: _, ...others }: Region, window: Region): boolean {
  const areWhole = (links ? partsOf(links) : []).every(
    ({ first, last }) => LINK_LEVEL.range(first).first === first && LINK_LEVEL.range(last).last === last,
  );
  return areWhole && contains(others, window);
}

/** A factor may as well apply last, unless a later rule adds a constant to each cell. */
function split({ rules, window }: Layer): { kept: Rule[]; scales: Rule[] } {
  const lastConstant = rules.findLastIndex(({ effect }) => effect.kind === "set" && CELLS in effect.form);
  const isScale = ({ effect, region }: Rule, i: number) =>
    i > lastConstant && effect.kind === "scale" && isByLink(region, window);
  return { kept: rules.filter((rule, i) => !isScale(rule, i)), scales: rules.filter(isScale) };
}

function factorOf(scales: readonly Rule[], link: Key, direction: number): number {
  let factor = 1;
  for (const { region, effect } of scales) {
    const [links, directions] = [region[INTERFACE.name], region[DIRECTION.name]];
    const applies = (!links || holds(links, link)) && (!directions || holds(directions, BigInt(direction)));
    if (applies && effect.kind === "scale") factor *= effect.factor;
  }
  return factor;
}

/** A rule that spans a window's time is the same for each layer that has that window. */
function within(rule: Rule, window: Region): Rule {
  const { [TIME]: time, ...elsewhere } = rule.region;
  return time && contains({ [TIME]: time }, window) ? { ...rule, region: elsewhere } : rule;
}

/** Between them, they stand for all the layers, each of whose windows must have a time. */
export function byRepeats(layers: readonly Layer[]): RepeatedLayer[] {
  const alike = new Map<string, { layer: Layer; repeats: Repeat[] }>();
  for (const layer of layers) {
    const { window, shift, amounts, storedLink } = layer;
    const { kept, scales } = split(layer);
    const name = keyedJson([window, shift % DAY, amounts?.id, storedLink, kept.map((rule) => within(rule, window))]);
    const own = alike.get(name) ?? { layer: { ...layer, rules: kept }, repeats: [] };
    alike.set(name, own);
    own.repeats.push({
      shift: shift - own.layer.shift,
      factorOf: (link, direction) => factorOf(scales, link, direction),
    });
  }
  return [...alike.values()];
}
