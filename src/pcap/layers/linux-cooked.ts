import { IN, OUT } from "../records.js";
import { decodeEthernet, decodeEtherType, LLC_FOLLOWS, MAX_8023_LENGTH } from "./ethernet.js";
import type { Headers, Layer } from "./headers.js";

/** Packet types below this are inbound: to us, broadcast, multicast, to another host. */
const OUTGOING = 4;
/** Linux's own protocol numbers, below the EtherTypes. */
const WHOLE_ETHERNET_FRAME = 3;
const LLC_FRAME = 4;
/** On this device type the protocol is a netlink family. */
const NETLINK_DEVICE = 824;

function decodePayload(view: DataView, at: number, end: number, headers: Headers, protocol: number): void {
  if (protocol > MAX_8023_LENGTH) decodeEtherType(view, at, end, headers, protocol);
  else if (protocol === LLC_FRAME) decodeEtherType(view, at, end, headers, LLC_FOLLOWS);
  else if (protocol === WHOLE_ETHERNET_FRAME) decodeEthernet(view, at, end, headers);
}

function setDirection(headers: Headers, packetType: number): void {
  if (packetType <= OUTGOING) headers.direction = packetType === OUTGOING ? OUT : IN;
}

/** Packet type (2), device type (2), address length (2), address (8), protocol (2). */
export const decodeCooked: Layer = (view, at, end, headers) => {
  if (at + 2 <= end) setDirection(headers, view.getUint16(at));
  if (at + 16 > end || view.getUint16(at + 2) === NETLINK_DEVICE) return;
  decodePayload(view, at + 16, end, headers, view.getUint16(at + 14));
};

/** Protocol (2), reserved (2), interface (4), device type (2), packet type (1), address length (1), address (8). */
export const decodeCookedV2: Layer = (view, at, end, headers) => {
  if (at + 8 <= end) headers.interfaceIndex = view.getUint32(at + 4);
  if (at + 11 <= end) setDirection(headers, view.getUint8(at + 10));
  if (at + 20 > end || view.getUint16(at + 8) === NETLINK_DEVICE) return;
  decodePayload(view, at + 20, end, headers, view.getUint16(at));
};
