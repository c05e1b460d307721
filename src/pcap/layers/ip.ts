import { type Headers, IPV4, IPV6, type Layer } from "./headers.js";

const TCP = 6;
const UDP = 17;
const SCTP = 132;

const HOP_BY_HOP = 0;
const ROUTING = 43;
const FRAGMENT = 44;
const DESTINATION_OPTIONS = 60;

export function hasPorts(protocol: number): boolean {
  return protocol === TCP || protocol === UDP || protocol === SCTP;
}

function decodePorts(view: DataView, at: number, end: number, headers: Headers): void {
  headers.transportOffset = at;
  if (at + 4 > end || !hasPorts(headers.protocol)) return;
  headers.sourcePort = view.getUint16(at);
  headers.destinationPort = view.getUint16(at + 2);
}

/** What follows the declared length is link padding. Segmentation offload declares 0. */
function payloadEnd(start: number, declared: number, end: number): number {
  return declared === 0 ? end : Math.min(end, start + declared);
}

export const decodeIpv4: Layer = (view, at, end, headers) => {
  if (at + 20 > end) return;
  const versionAndLength = view.getUint8(at);
  const headerBytes = (versionAndLength & 15) * 4;
  const totalBytes = view.getUint16(at + 2);
  if (versionAndLength >> 4 !== 4 || headerBytes < 20 || (totalBytes !== 0 && totalBytes < headerBytes)) return;
  headers.network = IPV4;
  headers.protocol = view.getUint8(at + 9);
  headers.addressOffset = at + 12;
  const fragmentOffset = view.getUint16(at + 6) & 0x1fff;
  if (fragmentOffset === 0) decodePorts(view, at + headerBytes, payloadEnd(at, totalBytes, end), headers);
};

export const decodeIpv6: Layer = (view, at, end, headers) => {
  if (at + 40 > end || view.getUint8(at) >> 4 !== 6) return;
  headers.network = IPV6;
  headers.addressOffset = at + 8;
  const limit = payloadEnd(at + 40, view.getUint16(at + 4), end);
  let protocol = view.getUint8(at + 6);
  let next = at + 40;
  let laterFragment = false;
  while (!laterFragment && next + 4 <= limit) {
    const header = next;
    if (protocol === FRAGMENT) {
      laterFragment = view.getUint16(header + 2) >> 3 !== 0;
      next += 8;
    } else if (protocol === HOP_BY_HOP || protocol === ROUTING || protocol === DESTINATION_OPTIONS) {
      next += 8 + view.getUint8(header + 1) * 8;
    } else break;
    protocol = view.getUint8(header);
  }
  headers.protocol = protocol;
  if (!laterFragment) decodePorts(view, next, limit, headers);
};

/** For carriers that do not say which version follows. */
export const decodeIp: Layer = (view, at, end, headers) => {
  if (at >= end) return;
  if (view.getUint8(at) >> 4 === 6) decodeIpv6(view, at, end, headers);
  else decodeIpv4(view, at, end, headers);
};
