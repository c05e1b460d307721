import type { LinearForm } from "../cube/cell-request.js";
import { shifted } from "../cube/key-sets.js";
import { type Key, type KeyRange, lower } from "../cube/keys.js";
import { type CubeName, INTERFACE, LINK_LEVEL } from "../cube/model.js";
import { contains, intersect, type Region, shiftRegion } from "../cube/region.js";
import { TIME } from "../cube/time-dimension.js";
import { defined } from "../errors.js";
import { refuse } from "./allocate.js";
import type { AmountsStep, CopyStep, GrowStep, Step, TransferStep } from "./step.js";

export type Effect =
  | { readonly kind: "set"; readonly column: string; readonly form: LinearForm }
  | { readonly kind: "scale"; readonly factor: number }
  | { readonly kind: "remove" };

export interface Rule {
  readonly region: Region;
  readonly held: readonly Region[];
  readonly effect: Effect;
}

/** Stored rows, and what a scenario makes of them. A scenario's cells are the sum of its layers. */
export interface Layer {
  /** Where the rows are a step's amounts, rather than the actuals. */
  readonly amounts?: Pick<AmountsStep, "id" | "column">;
  /** The rows that are read. This and the rules' regions are in stored time, but on the scenario's links. */
  readonly window: Region;
  /** Seconds from a row's stored time to its time in the scenario. */
  readonly shift: number;
  /** Where the window's one link has the rows of another, that one. */
  readonly storedLink?: Key;
  /** Whether it was added to a link's own cells, so that another layer may count the same atomic cell. */
  readonly mayMeet?: boolean;
  readonly rules: Rule[];
}

/** A query reads each layer that it touches, so their number is bounded. */
export const MAX_LAYERS = 1000;

function addRule(layer: Layer, region: Region, held: readonly Region[], effect: Effect): void {
  const stored = shiftRegion(region, -layer.shift);
  if (intersect(stored, layer.window))
    layer.rules.push({ region: stored, held: held.map((each) => shiftRegion(each, -layer.shift)), effect });
}

function isRemoved({ rules, window }: Layer): boolean {
  return rules.some(({ region, effect }) => effect.kind === "remove" && contains(region, window));
}

const scaling = (factor: number, region: Region = {}): Rule => ({
  region,
  held: [],
  effect: { kind: "scale", factor },
});

/** The part of a layer in a region of the scenario, with the rules that have applied to it so far. */
function partOf(layer: Layer, region: Region): Layer[] {
  const window = intersect(layer.window, shiftRegion(region, -layer.shift));
  return window ? [{ ...layer, window, rules: layer.rules.filter((rule) => intersect(rule.region, window)) }] : [];
}

function copiesOf(layers: readonly Layer[], { region, source }: Pick<CopyStep, "region" | "source">, scales: Rule[]) {
  const shift = Number(defined(region[TIME]).first - source.first);
  return layers
    .flatMap((layer) => partOf(layer, { ...region, [TIME]: source }))
    .map((part) => ({
      ...part,
      shift: part.shift + shift,
      rules: [...part.rules, ...scales.filter((rule) => intersect(rule.region, part.window))],
    }));
}

/** The times that a step's copies fill, in order, each with the part of the base that it comes from. */
export function repeatsOf({ region, base }: Pick<GrowStep, "region" | "base">): Record<"time" | "source", KeyRange>[] {
  const { first, last } = defined(region[TIME]);
  const length = first - base.first;
  return Array.from({ length: Number((last - first) / length) + 1 }, (_, i) => {
    const by = BigInt(i + 1) * length;
    const source = { first: base.first, last: lower(base.last, last - by) };
    return { time: shifted(source, by), source };
  });
}

function grown(layers: readonly Layer[], step: GrowStep): Layer[] {
  return repeatsOf(step).flatMap(({ time, source }, i) =>
    copiesOf(
      layers,
      { region: { ...step.region, [TIME]: time }, source },
      step.growths.map(({ region, factor }) => scaling(factor ** (i + 1), region)),
    ),
  );
}

const linkOf = (region: Region) => LINK_LEVEL.range(defined(region[INTERFACE.name]).first);

/** What a region has of one link, on another. */
function relinked(region: Region, from: KeyRange, to: KeyRange): Region[] {
  const part = intersect(region, { [INTERFACE.name]: from });
  return part ? [{ ...part, [INTERFACE.name]: shifted(defined(part[INTERFACE.name]), to.first - from.first) }] : [];
}

function transferred(layers: readonly Layer[], { region, to, factor, replaces }: TransferStep): Layer[] {
  const from = linkOf(region);
  const moved = (own: Region) => relinked(own, from, to);
  return layers
    .flatMap((layer) => partOf(layer, region))
    .map((part) => ({
      ...part,
      window: defined(moved(part.window)[0]),
      storedLink: part.storedLink ?? from.first,
      mayMeet: part.mayMeet || !replaces,
      rules: [
        ...part.rules.flatMap((rule) =>
          moved(rule.region).map((own) => ({ ...rule, region: own, held: rule.held.flatMap(moved) })),
        ),
        scaling(factor),
      ],
    }));
}

/** The link that a layer with a `storedLink` gives its rows to. */
export const plannedLink = ({ window }: Layer): Key => linkOf(window).first;

function replaced(layers: readonly Layer[], region: Region, copies: readonly Layer[]): Layer[] {
  for (const layer of layers) addRule(layer, region, [], { kind: "remove" });
  return [...layers, ...copies].filter((layer) => !isRemoved(layer));
}

/** It adds to the rules of the layers that it is given. */
function afterStep(layers: Layer[], step: Step): Layer[] {
  const { region } = step;
  switch (step.kind) {
    case "rule":
      for (const layer of layers)
        addRule(layer, region, step.held, { kind: "set", column: step.column, form: step.form });
      return layers;
    case "scale":
      for (const layer of layers) addRule(layer, region, [], { kind: "scale", factor: step.factor });
      return layers;
    case "amounts":
      return [...layers, { amounts: step, window: region, shift: 0, rules: [] }];
    case "copy":
      return replaced(layers, region, copiesOf(layers, step, [scaling(step.factor)]));
    case "grow":
      return replaced(layers, region, grown(layers, step));
    case "transfer": {
      const copies = transferred(layers, step);
      if (!step.replaces) return [...layers, ...copies];
      return replaced(layers, defined(relinked(region, linkOf(region), step.to)[0]), copies);
    }
    case "capacity":
      return layers;
  }
}

export function refuseMoreLayers(): never {
  refuse(
    `The scenario would have more than ${MAX_LAYERS} copied periods, moves and cell-by-cell weights. Copy fewer, larger periods, or plan less far ahead.`,
  );
}

export function checkLayers(cube: CubeName, steps: readonly Step[]): void {
  if (layersOf(cube, steps).length > MAX_LAYERS) refuseMoreLayers();
}

export function layersOf(cube: CubeName, steps: readonly Step[] = []): Layer[] {
  return steps.filter((step) => step.cube === cube).reduce(afterStep, [{ window: {}, shift: 0, rules: [] }]);
}
