import { parseAddress } from "../../cube/addresses.js";
import { Address } from "../../ingest/cells/cell-key.js";
import { withoutMapping } from "../../ingest/flows/datagrams/address-text.js";
import type { Device } from "../../ingest/flows/datagrams/device.js";
import { FlowDecoder, type FlowHandler } from "../../ingest/flows/datagrams/flow-decoder.js";
import type { FlowRecord } from "../../ingest/flows/datagrams/flow-record.js";
import type { Prefixes } from "../../ingest/prefixes.js";
import type { LinkStatus } from "../live-capture.js";
import { USUAL_CAPTURE } from "../options.js";
import { BatchBuilder } from "./batch-builder.js";
import { DatagramCounter } from "./datagram-counts.js";
import type { FromReceiver, ReceiverData } from "./messages.js";
import { allowed, parseEndpoint } from "./options.js";

const MOST_WARNINGS = 1000;
const KNOWN_SENDERS = 4096;
/** What a batch takes in the queue besides its flows, so that those with none have a bound too. */
const BATCH_OVERHEAD = 4096;

/** Decodes datagrams as they come, and sends their flows on in batches. It has no socket and no clock of its own. */
export class Receiver implements FlowHandler {
  readonly trustsArrival = true;
  readonly #decoder = new FlowDecoder(this);
  readonly #counter = new DatagramCounter();
  readonly #batch: BatchBuilder;
  readonly #allowed: Prefixes | undefined;
  /** By the socket's text, an allowed sender's address as a sensor has it, or null. */
  readonly #senders = new Map<string, string | null>();
  readonly #warned = new Set<string>();
  readonly #capacity: number;
  readonly #name: string;
  #queued = 0;
  #announcedVersion: number;

  constructor(
    private readonly data: ReceiverData,
    private readonly send: (message: FromReceiver) => void,
    private readonly socketDrops: () => number | undefined,
  ) {
    const { options, announced } = data;
    this.#batch = new BatchBuilder(options.samplingRate ?? 1, (topic, warning) => this.warn(topic, warning));
    this.#allowed = options.allow && allowed(options.allow);
    this.#capacity = options.queue ?? USUAL_CAPTURE.queue;
    this.#name = `udp/${parseEndpoint(options.collect).port}`;
    if (announced) this.#decoder.templates.restore(announced.domains, announced.openFlows);
    this.#announcedVersion = this.#decoder.templates.version;
  }

  receive(bytes: Uint8Array, sender: { readonly address: string; readonly port: number }, arrival: number): void {
    const { socket } = this.#counter;
    const address = this.#addressOf(sender.address);
    if (address === null) socket.refused++;
    else if (this.#queued + this.#batch.bytes >= this.#capacity) socket.ringFull++;
    else {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      if (this.#decoder.decode({ view, at: 0, end: bytes.length, address, port: sender.port, arrival }) === undefined) {
        socket.malformed++;
        this.warn(
          `malformed from ${address}`,
          `${address} sends datagrams that are malformed, or are no NetFlow v5 or v9, IPFIX or sFlow v5. They are counted and skipped.`,
        );
      }
      if (this.#batch.isFull || this.#batch.bytes >= this.#capacity / 4) this.cut(arrival);
    }
  }

  flow(device: Device, record: FlowRecord): void {
    this.#batch.add(device, record);
  }

  warn(topic: string, warning: string): void {
    if (this.#warned.has(topic) || this.#warned.size === MOST_WARNINGS) return;
    this.#warned.add(topic);
    this.send({ kind: "warning", warning });
  }

  /** A batch has left the queue. */
  stored(bytes: number): void {
    this.#queued -= bytes;
  }

  /** Sends what has come since the last batch, if anything has. */
  cut(time: number, isLast = false): void {
    const { templates, devices } = this.#decoder;
    templates.giveUp(isLast ? Infinity : time);
    if (isLast || templates.version !== this.#announcedVersion)
      this.send({
        kind: "announced",
        announced: { domains: templates.domains, openFlows: isLast ? templates.openFlows : undefined },
      });
    this.#announcedVersion = templates.version;
    const { flows } = this.#batch;
    if (flows === 0 && !isLast && this.#queued >= this.#capacity) return;
    this.#counter.socket.noBuffer = this.socketDrops() ?? this.#counter.socket.noBuffer;
    const { byDevice, socket } = this.#counter.take(devices.values());
    this.#warnOfNews();
    if (flows === 0 && byDevice.size === 0 && !Object.values(socket).some(Boolean)) return;
    const bytes = this.#batch.bytes + BATCH_OVERHEAD;
    const chunks = this.#batch.cut(time, byDevice, { name: this.#name, counts: socket });
    this.#queued += bytes;
    this.send({ kind: "batch", batch: { chunks, bytes, flows, time }, interfaces: this.#status() });
  }

  #warnOfNews(): void {
    const { templates, devices } = this.#decoder;
    const { socket, byDevice } = this.#counter;
    for (const { address } of templates.lateRates.splice(0))
      this.warn(
        `late rate of ${address}`,
        `${address} has only now announced a sampling rate. Its flows until now came without one, and may count too low. To supply one meanwhile, give --sampling-rate.`,
      );
    if (socket.noBuffer)
      this.warn(
        "no buffer",
        "The socket has had no room for some datagrams, so the figures are too low. Raise net.core.rmem_max, and start again.",
      );
    if (socket.ringFull > 0)
      this.warn(
        "ring full",
        "The queue has had no room for some datagrams, so the figures are too low. Raise --queue.",
      );
    for (const [{ address }, { dropped }] of byDevice)
      if (dropped > 0)
        this.warn(
          `lost from ${address}`,
          `Datagrams from ${address} are missing, so its figures are too low. See [Dropped] in the cube [Capture].`,
        );
    const { sensor } = this.data.options;
    if (sensor !== undefined && devices.size > 1)
      this.warn(
        "several",
        `There are several exporters, so from now on each is the sensor ${sensor}-ADDRESS. To keep one name for each, leave out --sensor.`,
      );
  }

  #status(): LinkStatus[] {
    const { socket, socketDropped, byDevice } = this.#counter;
    const { malformed, refused, ringFull } = socket;
    return [
      ...[...byDevice].map(([device, { received, dropped }]) => ({
        interface: device.address,
        packets: null,
        received,
        dropped,
        ringFull: null,
        flows: this.#batch.flowsOf(device),
      })),
      {
        interface: this.#name,
        packets: null,
        received: malformed + refused,
        dropped: socketDropped,
        ringFull,
        malformed,
        refused,
      },
    ];
  }

  #addressOf(text: string): string | null {
    let address = this.#senders.get(text);
    if (address !== undefined) return address;
    address = withoutMapping(text.replace(/%.*/, ""));
    if (this.#allowed?.holds(Address.of(parseAddress(address) ?? 0n)) === false) {
      this.warn(
        "refused",
        `Datagrams come from ${address}, which --allow does not name. They are counted and skipped, as are those of any other.`,
      );
      address = null;
    }
    if (this.#senders.size === KNOWN_SENDERS) this.#senders.clear();
    this.#senders.set(text, address);
    return address;
  }
}
