import type { Device } from "../../ingest/flows/datagrams/device.js";
import type { DatagramCounts } from "../../ingest/flows/flow-batch.js";

/** What no exporter can be named for, since the start. */
export interface SocketTotals {
  malformed: number;
  /** By `--allow`. */
  refused: number;
  noBuffer: number | undefined;
  ringFull: number;
}

export interface DatagramTotals {
  readonly received: number;
  readonly dropped: number;
}

/**
 * Turns running totals into each batch's own counts. A datagram that the collector drops also leaves a gap in its exporter's
 * numbers, at once or later, and counts as dropped only where it shows first.
 */
export class DatagramCounter {
  readonly socket: SocketTotals = { malformed: 0, refused: 0, noBuffer: undefined, ringFull: 0 };
  /** What the batches so far have had. */
  socketDropped = 0;
  readonly byDevice = new Map<Device, DatagramTotals & { readonly lost: number }>();
  #counted = { ...this.socket };
  /** Counted on the socket, and not yet seen as gaps. */
  #unseen = 0;

  take(devices: Iterable<Device>): { byDevice: Map<Device, DatagramCounts>; socket: DatagramCounts } {
    const rise = (name: keyof SocketTotals) => (this.socket[name] ?? 0) - (this.#counted[name] ?? 0);
    let own = rise("noBuffer") + rise("ringFull");
    const byDevice = new Map<Device, DatagramCounts>();
    for (const device of devices) {
      const before = this.byDevice.get(device) ?? { received: 0, dropped: 0, lost: 0 };
      const received = device.received - before.received;
      const gaps = Math.max(0, device.lost - before.lost);
      const known = Math.min(gaps, this.#unseen);
      const dropped = gaps - known;
      this.#unseen -= known;
      own = Math.max(0, own - dropped);
      this.byDevice.set(device, {
        received: device.received,
        dropped: before.dropped + dropped,
        lost: before.lost + gaps,
      });
      if (received > 0) byDevice.set(device, { received, delivered: received, dropped });
    }
    this.#unseen += own;
    this.socketDropped += own;
    const skipped = rise("malformed") + rise("refused");
    const socket = {
      received: skipped,
      delivered: 0,
      filtered: skipped,
      dropped: own,
      ring_full: rise("ringFull"),
      no_buffer: this.socket.noBuffer === undefined ? undefined : rise("noBuffer"),
    };
    this.#counted = { ...this.socket };
    return { byDevice, socket };
  }
}
