import type { Datagram, Decoding } from "./datagram.js";
import type { Device } from "./device.js";
import { type Clock, flowIdentity, readFlow } from "./flow-fields.js";
import { type OpenFlowData, OpenFlows } from "./open-flows.js";
import { type RateData, SamplingRates, scopeOf, statedRate } from "./sampling-rates.js";
import { Element, Template, type TemplateData } from "./template.js";
import { FIRST_DATA_SET, type Message, messageIn, templatesIn } from "./template-sets.js";
import { WaitingSets } from "./waiting-sets.js";

export const TEMPLATE_LIMITS = { domains: 16_384, templates: 32_768, ports: 8 };

/** An exporter's observation domain, or source id. */
interface Domain {
  readonly name: string;
  readonly address: string;
  /** By id, and then by the port that sent it: two programs on one host may number theirs alike. The latest is last. */
  readonly templates: Map<number, Map<number, Template>>;
  readonly rates: SamplingRates;
  /** The exporter's. Options may come in another domain than the flows. */
  readonly sharedRates: SamplingRates;
  bootTime: number;
  /** The flows that have come with no rate. */
  unrated: number;
}

export interface DomainData {
  readonly name: string;
  readonly address: string;
  readonly templates: readonly (readonly [id: number, port: number, TemplateData])[];
  readonly rates: RateData;
  readonly bootTime: number;
}

function readName(device: Device, fields: Template, view: DataView): void {
  const index = fields.number(Element.input) || fields.number(Element.output);
  const name = fields.has(Element.interfaceName) ? Element.interfaceName : Element.interfaceDescription;
  if (index > 0 && fields.has(name)) device.setName(index, view, fields.position(name), fields.length(name));
}

/** Decodes NetFlow v9 and IPFIX, and keeps what their exporters have announced. */
export class TemplateDecoder {
  /** Rises when something is announced anew. */
  version = 0;
  /** Each rate as it was first announced, if some flows had come without one by then. */
  readonly lateRates: DomainData[] = [];
  readonly #domains = new Map<string, Domain>();
  readonly #sharedRates = new Map<string, SamplingRates>();
  readonly #openFlows = new OpenFlows();
  readonly #waiting: WaitingSets;
  #templates = 0;

  constructor(private readonly decoding: Decoding) {
    this.#waiting = new WaitingSets((template) => {
      const [address] = template.split(" ");
      decoding.warn(
        `no template from ${address}`,
        `Some flows from ${address} are left out, since their template did not come. Capture for longer, or have it send its templates every minute.`,
      );
    });
  }

  get domains(): DomainData[] {
    return [...this.#domains.values()].map(({ name, address, templates, rates, bootTime }) => ({
      name,
      address,
      templates: [...templates].flatMap(([id, byPort]) =>
        [...byPort].map(([port, { data }]) => [id, port, data] as const),
      ),
      rates: rates.data,
      bootTime,
    }));
  }

  get openFlows(): OpenFlowData {
    return this.#openFlows.data;
  }

  restore(domains: readonly DomainData[], openFlows: OpenFlowData = []): void {
    for (const { name, address, templates, rates, bootTime } of domains) {
      const domain = this.#domain(name, address);
      if (domain === undefined) continue;
      domain.bootTime ||= bootTime;
      for (const [id, port, data] of templates) this.#define(domain, id, port, data);
      for (const rate of rates) for (const own of [domain.rates, domain.sharedRates]) own.set(...rate);
    }
    this.#openFlows.restore(openFlows);
  }

  /** On the data that has waited too long by now. */
  giveUp(now: number): void {
    this.#waiting.giveUp(now);
  }

  decode({ view, at, end, address, port, arrival }: Datagram): boolean {
    const message = messageIn(view, at, end);
    if (message === undefined) return false;
    const after = (set: number) => set + view.getUint16(set + 2);
    for (let set = message.at; set < message.end; set = after(set))
      if (view.getUint16(set) < FIRST_DATA_SET && templatesIn(view, set, message.isIpfix) === undefined) return false;
    const device = this.decoding.device(address);
    const domain = device && this.#domain(`${address} ${message.isIpfix ? 10 : 9} ${message.domain}`, address);
    if (device === undefined || domain === undefined) return true;

    let records = 0;
    for (let set = message.at; set < message.end; set = after(set)) {
      const id = view.getUint16(set);
      const byPort = domain.templates.get(id);
      const template = byPort?.get(port) ?? (byPort && [...byPort.values()].at(-1));
      if (template) records += this.#readSet(device, domain, template, view, set, message, arrival);
      else if (id < FIRST_DATA_SET) this.#takeTemplates(device, domain, port, view, set, message);
      else {
        const copy = new DataView(view.buffer.slice(view.byteOffset + set, view.byteOffset + after(set)));
        this.#waiting.add(`${domain.name} ${id}`, { view: copy, clock: message, arrival });
        records = Number.NaN;
      }
    }
    device.count(`${domain.name} ${port}`, message.sequence, message.isIpfix ? records : 1);
    return true;
  }

  #domain(name: string, address: string): Domain | undefined {
    let domain = this.#domains.get(name);
    if (domain !== undefined) return domain;
    if (this.#domains.size === TEMPLATE_LIMITS.domains) return this.#refuse("domains", address);
    const sharedRates = this.#sharedRates.get(address) ?? new SamplingRates();
    domain = { name, address, templates: new Map(), rates: new SamplingRates(), sharedRates, bootTime: 0, unrated: 0 };
    this.#sharedRates.set(address, sharedRates);
    this.#domains.set(name, domain);
    return domain;
  }

  #refuse(what: "domains" | "templates", address: string): undefined {
    this.decoding.warn(
      `too many ${what}`,
      `There are more than ${TEMPLATE_LIMITS[what].toLocaleString("en")} ${what}, so flows from ${address} and others are left out. Share the exporters among several ports or files.`,
    );
  }

  #takeTemplates(
    device: Device,
    domain: Domain,
    port: number,
    view: DataView,
    set: number,
    { isIpfix }: Message,
  ): void {
    for (const [id, data] of templatesIn(view, set, isIpfix) ?? []) {
      const template = this.#define(domain, id, port, data);
      if (template === undefined) continue;
      for (const { view: own, clock, arrival } of this.#waiting.take(`${domain.name} ${id}`))
        this.#readSet(device, domain, template, own, 0, clock, arrival);
    }
  }

  #define(domain: Domain, id: number, port: number, data: TemplateData): Template | undefined {
    const byPort = domain.templates.get(id) ?? new Map<number, Template>();
    const known = byPort.get(port);
    if (known?.data.isOptions === data.isOptions && `${known.data.fields}` === `${data.fields}`) return known;
    const [oldest] = byPort.keys();
    if (byPort.delete(known || byPort.size < TEMPLATE_LIMITS.ports ? port : Number(oldest))) this.#templates--;
    if (this.#templates === TEMPLATE_LIMITS.templates) return this.#refuse("templates", domain.address);
    const template = new Template(data);
    domain.templates.set(id, byPort.set(port, template));
    this.#templates++;
    this.version++;
    return template;
  }

  /** Gives how many records it has. What is left after the last is padding. */
  #readSet(
    device: Device,
    domain: Domain,
    fields: Template,
    view: DataView,
    set: number,
    clock: Clock,
    arrival: number,
  ): number {
    const { decoding } = this;
    const { record } = decoding;
    const id = view.getUint16(set);
    const end = set + view.getUint16(set + 2);
    let count = 0;
    for (let at = set + 4; fields.leastBytes > 0 && at + fields.leastBytes <= end; count++) {
      at = fields.enter(view, at, end);
      if (at < 0) break;
      if (fields.data.isOptions) {
        this.#readOptions(domain, fields);
        readName(device, fields, view);
        continue;
      }
      const counting = readFlow(fields, view, record, clock, domain.bootTime);
      if (counting !== "own")
        this.#openFlows.keepNews(
          `${domain.name} ${flowIdentity(fields, record, clock)}`,
          record,
          counting === "totals",
        );
      const metered = record.isEgress ? record.output : record.input;
      record.rate =
        statedRate(fields) || domain.rates.of(fields, id, metered) || domain.sharedRates.of(fields, id, metered);
      if (record.rate === 0) domain.unrated++;
      decoding.emit(device, clock.exported, arrival);
    }
    return count;
  }

  #readOptions(domain: Domain, fields: Template): void {
    const bootTime = fields.number(Element.bootTime) / 1000;
    // It is worked out anew for each record, and so wavers.
    if (bootTime > 0 && Math.abs(bootTime - domain.bootTime) > 1) {
      domain.bootTime = bootTime;
      this.version++;
    }
    const rate = statedRate(fields);
    if (rate === 0) return;
    const [scope, id] = scopeOf(fields);
    const isFirst = !domain.rates.has(scope, id);
    if (!domain.rates.set(scope, id, rate)) return;
    domain.sharedRates.set(scope, id, rate);
    this.version++;
    const isLate = [...this.#domains.values()].some(
      ({ address, unrated }) => address === domain.address && unrated > 0,
    );
    if (isFirst && isLate && rate > 1 && this.lateRates.length < TEMPLATE_LIMITS.domains)
      this.lateRates.push({
        name: domain.name,
        address: domain.address,
        templates: [],
        rates: [[scope, id, rate]],
        bootTime: 0,
      });
  }
}
