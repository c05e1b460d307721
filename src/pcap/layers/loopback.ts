import { decodeEtherType, MAX_8023_LENGTH } from "./ethernet.js";
import type { Headers, Layer } from "./headers.js";
import { decodeIp, decodeIpv6 } from "./ip.js";
import { decodePpp } from "./ppp.js";

const AF_INET = 2;
/** AF_INET6 on NetBSD and OpenBSD, on FreeBSD, and on macOS. */
const AF_INET6 = [24, 28, 30];
const PPP_FRAMING = 0xff03;

export function decodeBsdFamily(view: DataView, at: number, end: number, headers: Headers, family: number): void {
  if (family === AF_INET) decodeIp(view, at, end, headers);
  else if (AF_INET6.includes(family)) decodeIpv6(view, at, end, headers);
}

/** A 32-bit address family in the capturing host's byte order, which need not be the file's. */
export const decodeLoopback: Layer = (view, at, end, headers) => {
  if (at + 4 > end) return;
  const family = view.getUint16(at) === 0 ? view.getUint16(at + 2) : view.getUint16(at, true);
  if (view.getUint16(at) === PPP_FRAMING) decodePpp(view, at, end, headers);
  // Old Linux kernels put an EtherType here.
  else if (family > MAX_8023_LENGTH) decodeEtherType(view, at + 4, end, headers, family);
  else decodeBsdFamily(view, at + 4, end, headers, family);
};
