import { Element, type Template } from "./template.js";

const MOST_RATES = 4096;

/** The rate that a record states, in any of its forms; 0 for none. A packet interval alone is not one. */
export function statedRate(fields: Template): number {
  const size = fields.number(Element.samplingSize);
  const population = fields.number(Element.samplingPopulation);
  if (size > 0 && population >= size) return population / size;
  const interval = fields.number(Element.packetInterval);
  if (interval > 0 && fields.has(Element.packetSpace))
    return (interval + fields.number(Element.packetSpace)) / interval;
  const probability = fields.real(Element.samplingProbability);
  if (probability > 1e-9 && probability <= 1) return Number((1 / probability).toPrecision(6));
  return fields.number(Element.randomInterval) || fields.number(Element.samplingInterval);
}

const samplerOf = (fields: Template) =>
  fields.has(Element.samplerId)
    ? fields.number(Element.samplerId)
    : fields.has(Element.selectorId)
      ? fields.number(Element.selectorId)
      : -1;

type Scope = "sampler" | "template" | "interface" | "all";
export type RateData = readonly (readonly [Scope, id: number, rate: number])[];

/** The rates that options records have announced, for one domain or for a whole exporter. */
export class SamplingRates {
  readonly #by: Record<Scope, Map<number, number>> = {
    sampler: new Map(),
    template: new Map(),
    interface: new Map(),
    all: new Map(),
  };
  /** That of all samplers, if they agree. */
  #common = 0;

  get data(): RateData {
    return Object.entries(this.#by).flatMap(([scope, rates]) =>
      [...rates].map(([id, rate]) => [scope as Scope, id, rate] as const),
    );
  }

  has(scope: Scope, id: number): boolean {
    return this.#by[scope].has(id);
  }

  /** Tells whether that is news. */
  set(scope: Scope, id: number, rate: number): boolean {
    const rates = this.#by[scope];
    if (rates.get(id) === rate || (rates.size === MOST_RATES && !rates.has(id))) return false;
    rates.set(id, rate);
    this.#common = new Set(this.#by.sampler.values()).size === 1 ? (this.#by.sampler.values().next().value ?? 0) : 0;
    return true;
  }

  /** For a flow of this template; 0 if none is known. `metered` is the interface that it was sampled on. */
  of(fields: Template, template: number, metered: number): number {
    const by = this.#by;
    const sampler = samplerOf(fields);
    return (
      by.sampler.get(sampler) ??
      by.template.get(template) ??
      by.interface.get(metered) ??
      by.all.get(0) ??
      (sampler < 0 ? this.#common : 0)
    );
  }
}

/** What an options record's rate is for. */
export function scopeOf(fields: Template): readonly [Scope, id: number] {
  const sampler = samplerOf(fields);
  if (sampler >= 0) return ["sampler", sampler];
  if (fields.number(Element.templateId) > 0) return ["template", fields.number(Element.templateId)];
  return fields.number(Element.input) > 0 ? ["interface", fields.number(Element.input)] : ["all", 0];
}
