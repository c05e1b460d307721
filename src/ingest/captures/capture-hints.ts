import { UDP } from "../../cube/protocols.js";
import type { Headers } from "../../pcap/layers/headers.js";
import { Tunnel } from "../../pcap/layers/tunnels.js";
import { ABSENT, type PacketRecord } from "../../pcap/records.js";
import { protocolOf, UDP_HEADER } from "../flows/datagrams/datagram.js";
import type { LoadBuilder } from "../load-builder.js";

const TELLING_PACKETS = 1000;
const NEARLY_ALL = 0.9;

/** Notices by a capture's first packets that the user may have meant what they carry. */
export class CaptureHints {
  /** Whether it wants to see more. */
  isLooking = true;
  #packets = 0;
  #flowDatagrams = 0;
  readonly #tunnel = new Tunnel();
  readonly #tunnelled = new Map<string, number>();
  #laterFragments = 0;

  look({ view, offset, capturedLength }: PacketRecord, headers: Headers): void {
    const { protocol, sourcePort, transportOffset } = headers;
    if (protocol !== ABSENT && transportOffset === ABSENT) this.#laterFragments++;
    if (this.#tunnel.find(view, offset + capturedLength, headers))
      this.#tunnelled.set(this.#tunnel.name, (this.#tunnelled.get(this.#tunnel.name) ?? 0) + 1);
    this.isLooking = ++this.#packets < TELLING_PACKETS;
    if (
      protocol === UDP &&
      sourcePort !== ABSENT &&
      protocolOf(view, transportOffset + UDP_HEADER, offset + capturedLength)
    )
      this.#flowDatagrams++;
  }

  finish(load: LoadBuilder): void {
    const [tunnel] =
      [...this.#tunnelled].find(([, count]) => count >= NEARLY_ALL * (this.#packets - this.#laterFragments)) ?? [];
    if (tunnel !== undefined && !load.job.options.decapsulate)
      load.warn(
        "tunnel",
        `Nearly all of these packets are ${tunnel}, and they count as the tunnel's own. For the traffic within, as from a mirror, remove the load, and use --decapsulate.`,
      );
    if (2 * this.#flowDatagrams > this.#packets)
      load.warn(
        "flow datagrams",
        "Most of these packets are NetFlow, IPFIX or sFlow, and they count as packets. For the traffic that they report, remove the load, and load the file with --as flows.",
      );
  }
}
