import { DAY, END_OF_TIME, MINUTE } from "../../../cube/calendar.js";
import { LONGEST_FLOW } from "../uptime-wrap.js";
import { type Datagram, type Decoding, type Protocol, type ProtocolDecoder, protocolOf } from "./datagram.js";
import { Device } from "./device.js";
import { FlowRecord } from "./flow-record.js";
import { decodeNetflow5 } from "./netflow5.js";
import { decodeSflow } from "./sflow.js";
import { TemplateDecoder } from "./template-decoder.js";

export const MOST_EXPORTERS = 1024;
const FAR_OFF = 10 * MINUTE;

export interface FlowHandler {
  /** Whether the time of arrival is the true one, as it is live. In a file it may be that of a replay. */
  readonly trustsArrival: boolean;
  /** The record is valid only during the call. */
  flow(device: Device, record: FlowRecord): void;
  warn(topic: string, warning: string): void;
}

function offsetText(seconds: number): string {
  const size = Math.abs(seconds);
  const [count, unit] = size >= 2 * DAY ? [size / DAY, "days"] : [size / MINUTE, "minutes"];
  return `${Math.round(count).toLocaleString("en")} ${unit} ${seconds > 0 ? "behind" : "ahead"}`;
}

/** Decodes the datagrams of any number of exporters, in the order in which they came. */
export class FlowDecoder implements Decoding {
  readonly record = new FlowRecord();
  readonly devices = new Map<string, Device>();
  readonly templates = new TemplateDecoder(this);
  readonly #decoders: Record<Protocol, ProtocolDecoder> = {
    "NetFlow v5": decodeNetflow5,
    "NetFlow v9": (datagram) => this.templates.decode(datagram),
    IPFIX: (datagram) => this.templates.decode(datagram),
    sFlow: decodeSflow,
  };
  readonly #warnedOfClock = new Set<Device>();

  constructor(private readonly handler: FlowHandler) {}

  /** Undefined for a datagram that is malformed, or of no such protocol. None of that one counts. */
  decode(datagram: Datagram): Protocol | undefined {
    const protocol = protocolOf(datagram.view, datagram.at, datagram.end);
    return protocol && this.#decoders[protocol](datagram, this) ? protocol : undefined;
  }

  device(address: string): Device | undefined {
    if (!this.devices.has(address) && this.devices.size < MOST_EXPORTERS)
      this.devices.set(address, new Device(address));
    const device = this.devices.get(address);
    if (device === undefined)
      this.warn(
        "too many exporters",
        `There are more than ${MOST_EXPORTERS.toLocaleString("en")} exporters, so ${address} and others are left out. Share them among several ports or files.`,
      );
    return device;
  }

  emit(device: Device, exported: number, arrival: number): void {
    const { record } = this;
    if (!record.isPlausible) {
      this.warn(
        `counts of ${device.address}`,
        `Some flows from ${device.address} count more than a petabyte, so they are left out. Check that exporter.`,
      );
      return;
    }
    this.#date(device, exported, arrival);
    this.handler.flow(device, record);
  }

  warn(topic: string, warning: string): void {
    this.handler.warn(topic, warning);
  }

  /** Where a clock is wrong, the flow keeps its length, and its distance from its export if that is plausible. */
  #date(device: Device, exported: number, arrival: number): void {
    const { record } = this;
    const { trustsArrival } = this.handler;
    const length = Math.min(Math.max(record.end - record.start, 0), LONGEST_FLOW);
    const isOff = Math.abs(arrival - exported) > FAR_OFF;
    // A router with no clock counts from 1970.
    const sent = isOff && (trustsArrival || exported < 3653 * DAY) ? arrival : exported;
    if (isOff) this.#warnOfClock(device, arrival - exported, sent === arrival);
    record.end += sent - exported;
    const isImpossible = !(record.end > LONGEST_FLOW && record.end < END_OF_TIME);
    if (isImpossible || (trustsArrival && (record.end > sent + FAR_OFF || record.end < sent - DAY))) {
      this.#warnOfClock(device, sent - record.end, true);
      record.end = sent;
    }
    record.start = Math.max(0, record.end - length);
  }

  #warnOfClock(device: Device, behind: number, takesArrival: boolean): void {
    if (this.#warnedOfClock.size === this.#warnedOfClock.add(device).size) return;
    const effect = takesArrival
      ? "so its flows take the time of their arrival"
      : "by the capture's. Its own times are used";
    this.warn(
      `clock of ${device.address}`,
      `The clock of ${device.address} is ${offsetText(behind)}${takesArrival ? "," : ""} ${effect}. Check its NTP.`,
    );
  }
}
