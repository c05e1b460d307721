import { UDP } from "../../cube/protocols.js";
import { listed } from "../../cube/units.js";
import { CaptureParser } from "../../pcap/capture-parser.js";
import { Headers, IPV6 } from "../../pcap/layers/headers.js";
import { LINKS } from "../../pcap/layers/link-types.js";
import { ABSENT, type CaptureHandler, type PacketRecord } from "../../pcap/records.js";
import { badInput } from "../bad-input.js";
import type { FormatReader } from "../format.js";
import { ReadAgain } from "../inferred.js";
import type { LoadBuilder } from "../load-builder.js";
import { addressAt } from "./datagrams/address-text.js";
import { type Protocol, protocolOf, UDP_HEADER } from "./datagrams/datagram.js";
import type { Device } from "./datagrams/device.js";
import { FlowDecoder, type FlowHandler } from "./datagrams/flow-decoder.js";
import type { FlowRecord } from "./datagrams/flow-record.js";
import { FlowCounter } from "./flow-counter.js";
import type { Exporter } from "./flow-sides.js";

const PORTS = 65_536;

const datagrams = (count: number) => (count === 1 ? "1 datagram" : `${count.toLocaleString("en")} datagrams`);

/** Counts the flows that a capture's datagrams report, on any UDP port. */
export class DatagramReader implements FormatReader, CaptureHandler, FlowHandler {
  readonly trustsArrival = false;
  readonly #parser = new CaptureParser(this);
  readonly #headers = new Headers();
  readonly #decoder = new FlowDecoder(this);
  readonly #counter: FlowCounter;
  readonly #exporters = new Map<Device, Exporter>();
  readonly #protocols = new Set<Protocol>();
  /** The ports that flows were sent to. What fails on any other is no flow export. */
  readonly #ports = new Set<number>();
  readonly #failures = { malformed: new Uint32Array(PORTS), cut: new Uint32Array(PORTS) };
  #arrival: number | undefined;
  #packets = 0;

  constructor(private readonly load: LoadBuilder) {
    load.labels.reading();
    this.#counter = new FlowCounter(load);
    this.#decoder.templates.restore(load.job.inferred?.lateRates ?? []);
  }

  push(chunk: Uint8Array): void {
    this.#parser.push(chunk);
  }

  packet({ interface: { linkType }, view, offset, capturedLength, seconds, nanoseconds }: PacketRecord): void {
    const headers = this.#headers;
    this.#packets++;
    headers.reset();
    LINKS.get(linkType)?.(view, offset, offset + capturedLength, headers);
    const at = headers.transportOffset + UDP_HEADER;
    const captured = offset + capturedLength;
    if (headers.protocol !== UDP || headers.sourcePort === ABSENT || !protocolOf(view, at, captured)) return;
    const end = headers.transportOffset + view.getUint16(at - 4);
    const { sourcePort: port, destinationPort } = headers;
    if (seconds !== ABSENT) this.#arrival = seconds + nanoseconds / 1e9;
    this.#arrival ??= this.load.labels.time("its datagrams");
    const address = addressAt(view, headers.addressOffset, headers.network === IPV6);
    const protocol =
      end > captured ? undefined : this.#decoder.decode({ view, at, end, address, port, arrival: this.#arrival });
    if (protocol === undefined) {
      const failures = this.#failures[end > captured ? "cut" : "malformed"];
      failures[destinationPort] = (failures[destinationPort] ?? 0) + 1;
      return;
    }
    this.#protocols.add(protocol);
    this.#ports.add(destinationPort);
  }

  flow(device: Device, record: FlowRecord): void {
    const exporter = this.#exporters.get(device) ?? this.#counter.exporter(device.address);
    this.#exporters.set(device, exporter);
    this.#counter.add(exporter, record);
  }

  warn(topic: string, warning: string): void {
    this.load.warn(topic, warning);
  }

  reachEarlierEnd(): void {
    this.#counter.forget();
  }

  finish(cutShort: boolean): void {
    const { load } = this;
    const { templates, devices } = this.#decoder;
    if (templates.lateRates.length > 0 && load.job.inferred?.lateRates === undefined)
      throw new ReadAgain({ lateRates: templates.lateRates });
    if (this.#protocols.size === 0 && this.#packets > 0) throw badInput(this.#whyNone());
    load.format = [...this.#protocols].sort().join(", ") || "empty";
    templates.giveUp(Infinity);
    for (const [{ interfaces }, exporter] of this.#exporters)
      for (const [index, facts] of interfaces) exporter.describe(index, facts);
    this.#counter.finish();
    this.#warnOfLosses([...devices.values()].filter(({ lost }) => lost > 0));
    if (cutShort || this.#parser.unfinishedBytes > 0)
      load.warn(
        "cut short",
        "The file is cut short. Its whole datagrams are loaded; if it grows, load it again for the rest.",
      );
  }

  #whyNone(): string {
    return this.#failures.cut.some(Boolean)
      ? "its flow datagrams are all cut short, or fragments. Capture them whole, as with tcpdump -s 0, or use wirecube collect."
      : "it has no NetFlow v5 or v9, IPFIX or sFlow v5 datagrams. To count its packets, leave out --as flows.";
  }

  #warnOfLosses(lossy: readonly Device[]): void {
    const [malformed = 0, cut = 0] = Object.values(this.#failures).map((counts) =>
      [...this.#ports].reduce((sum, port) => sum + (counts[port] ?? 0), 0),
    );
    if (malformed > 0) this.warn("malformed", `Left out as malformed: ${datagrams(malformed)}.`);
    if (cut > 0)
      this.warn(
        "cut",
        `Left out as cut short, or as fragments: ${datagrams(cut)}. Capture them whole, as with tcpdump -s 0, or use wirecube collect.`,
      );
    if (lossy.length > 0) {
      const lost = datagrams(lossy.reduce((sum, device) => sum + device.lost, 0));
      const from = listed(lossy.map(({ address }) => address));
      this.warn(
        "lost",
        `By their sequence numbers, the file lacks about ${lost} from ${from}, so the figures are too low.`,
      );
    }
  }
}
