import { type Headers, IPV4, IPV6 } from "../../pcap/layers/headers.js";
import { Tunnel } from "../../pcap/layers/tunnels.js";
import { ABSENT, type PacketRecord } from "../../pcap/records.js";

const REMEMBERED = 1024;
/** Back from the source address, in IPv4. */
const Ipv4 = { start: 12, length: 10, id: 8, fragment: 6 };
const MORE_FRAGMENTS = 0x2000;

/** Where the IP packet ends by its own header; 0 where that does not say. */
function declaredEnd(view: DataView, { network, addressOffset: at }: Headers): number {
  if (network === IPV4) return view.getUint16(at - Ipv4.length) && at - Ipv4.start + view.getUint16(at - Ipv4.length);
  return network === IPV6 ? view.getUint16(at - 4) && at + 32 + view.getUint16(at - 4) : 0;
}

/** Puts the packet within a tunnel in the place of the tunnel's own. It opens one level, and allocates nothing. */
export class Decapsulation {
  hasOpened = false;
  /** Those of the latest packet that was opened. */
  originalLength = 0;
  capturedLength = 0;
  readonly #tunnel = new Tunnel();
  /** The source and the id of tunnel packets that go on in further fragments. */
  readonly #fragmented = new Float64Array(REMEMBERED).fill(-1);

  /**
   * Turns the headers into those of the inner packet. That counts whole with its first fragment, by its own header's
   * length, so a later one is "counted" already.
   */
  open(
    { view, offset, capturedLength, originalLength }: PacketRecord,
    headers: Headers,
  ): "opened" | "counted" | "none" {
    const end = offset + capturedLength;
    const at = headers.addressOffset;
    const id = headers.network === IPV4 ? view.getUint16(at - Ipv4.id) : ABSENT;
    const datagram = id === ABSENT ? 0 : view.getUint32(at) * 2 ** 16 + id;
    const slot = (id ^ (id === ABSENT ? 0 : view.getUint16(at + 2) * 31)) & (REMEMBERED - 1);
    if (id !== ABSENT && headers.transportOffset === ABSENT)
      return this.#fragmented[slot] === datagram ? "counted" : "none";
    const tunnel = this.#tunnel;
    if (!tunnel.find(view, end, headers)) return "none";
    if (id !== ABSENT && view.getUint16(at - Ipv4.fragment) & MORE_FRAGMENTS) this.#fragmented[slot] = datagram;
    const outerEnd = Math.min(declaredEnd(view, headers) || Infinity, offset + originalLength);
    headers.reset();
    tunnel.decode(view, end, headers);
    // A switch may also cut the packets that it mirrors short.
    this.originalLength = Math.max(0, Math.max(outerEnd, declaredEnd(view, headers)) - tunnel.start);
    this.capturedLength = Math.min(end - tunnel.start, this.originalLength);
    this.hasOpened = true;
    return "opened";
  }
}
