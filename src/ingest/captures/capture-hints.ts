import { UDP } from "../../cube/protocols.js";
import type { Headers } from "../../pcap/layers/headers.js";
import { ABSENT, type PacketRecord } from "../../pcap/records.js";
import { protocolOf, UDP_HEADER } from "../flows/datagrams/datagram.js";
import type { LoadBuilder } from "../load-builder.js";

const TELLING_PACKETS = 1000;

/** Notices by a capture's first packets that the user may have meant what they carry. */
export class CaptureHints {
  /** Whether it wants to see more. */
  isLooking = true;
  #packets = 0;
  #flowDatagrams = 0;

  look({ view, offset, capturedLength }: PacketRecord, { protocol, sourcePort, transportOffset }: Headers): void {
    this.isLooking = ++this.#packets < TELLING_PACKETS;
    if (
      protocol === UDP &&
      sourcePort !== ABSENT &&
      protocolOf(view, transportOffset + UDP_HEADER, offset + capturedLength)
    )
      this.#flowDatagrams++;
  }

  finish(load: LoadBuilder): void {
    if (2 * this.#flowDatagrams > this.#packets)
      load.warn(
        "flow datagrams",
        "Most of these packets are NetFlow, IPFIX or sFlow, and they count as packets. For the traffic that they report, remove the load, and load the file with --as flows.",
      );
  }
}
