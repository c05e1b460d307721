import { IN, OUT } from "../records.js";
import type { Headers } from "./headers.js";

const RECORD_TYPE = 4;
const LINK_TYPE = 8;
const INTERFACE_NAME = 12;
const NAME_BYTES = 24;
const FLAGS = 36;
/** The first version's header. Later ones only add to it. */
const LEAST_LENGTH = 108;
const PACKET_FOLLOWS = 1;
const INBOUND = 1;
const OUTBOUND = 2;

/**
 * Apple's PKTAP: length, record type, link type, interface name, flags, then the process, all little-endian. `follow`
 * decodes the frame behind it.
 */
export function decodePktap(
  view: DataView,
  at: number,
  end: number,
  headers: Headers,
  follow: (view: DataView, at: number, end: number, headers: Headers, linkType: number) => void,
): void {
  if (at + FLAGS + 4 > end) return;
  const length = view.getUint32(at, true);
  // One of its two link types is for private use, so the header may be anyone's.
  if (length < LEAST_LENGTH || view.getUint32(at + RECORD_TYPE, true) !== PACKET_FOLLOWS) return;
  headers.nameInterface(view, at + INTERFACE_NAME, NAME_BYTES);
  const direction = view.getUint8(at + FLAGS) & (INBOUND | OUTBOUND);
  if (direction === INBOUND) headers.direction = IN;
  else if (direction === OUTBOUND) headers.direction = OUT;
  follow(view, at + length, end, headers, view.getUint32(at + LINK_TYPE, true));
}
