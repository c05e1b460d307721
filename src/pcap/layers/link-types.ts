import { decodeEthernet } from "./ethernet.js";
import { decodeCiscoHdlc, decodeSerial } from "./hdlc.js";
import type { Headers, Layer } from "./headers.js";
import { decodeIp, decodeIpv6 } from "./ip.js";
import { decodeCooked, decodeCookedV2 } from "./linux-cooked.js";
import { decodeLoopback } from "./loopback.js";
import { decodeNflog } from "./nflog.js";
import { decodePflog } from "./pflog.js";
import { decodePktap } from "./pktap.js";
import { decodeRadiotap, decodeWifi } from "./wifi.js";

/** macOS writes PKTAP under a number for private use. */
export const LinkType = {
  ethernet: 1,
  cooked: 113,
  pflog: 117,
  applePktap: 149,
  ppi: 192,
  pktap: 258,
  cookedV2: 276,
} as const;

/** The links whose headers tell each packet's own interface. */
export const NAMING_LINK_TYPES: ReadonlySet<number> = new Set([
  LinkType.pflog,
  LinkType.applePktap,
  LinkType.pktap,
  LinkType.cookedV2,
]);

/** The frame behind a header that gives its link type. Such headers do not nest, so that no packet can recurse. */
function decodeInner(view: DataView, at: number, end: number, headers: Headers, linkType: number): void {
  const decode = LINKS.get(linkType);
  if (decode !== decodePpi && decode !== decodeTapped) decode?.(view, at, end, headers);
}

/** Version, flags, length, and the link type of the frame behind it. */
const decodePpi: Layer = (view, at, end, headers) => {
  if (at + 8 <= end) decodeInner(view, at + view.getUint16(at + 2, true), end, headers, view.getUint32(at + 4, true));
};

const decodeTapped: Layer = (view, at, end, headers) => decodePktap(view, at, end, headers, decodeInner);

/** Decoders by LINKTYPE_ value. */
export const LINKS: ReadonlyMap<number, Layer> = new Map([
  [0, decodeLoopback],
  [LinkType.ethernet, decodeEthernet],
  [9, decodeSerial],
  // Raw IP is 101, but some systems write their own DLT_RAW: 12, or 14 on OpenBSD.
  [12, decodeIp],
  [14, decodeIp],
  [50, decodeSerial],
  [101, decodeIp],
  [104, decodeCiscoHdlc],
  [105, decodeWifi],
  [108, decodeLoopback],
  [LinkType.cooked, decodeCooked],
  [LinkType.pflog, decodePflog],
  [127, decodeRadiotap],
  [LinkType.applePktap, decodeTapped],
  [LinkType.ppi, decodePpi],
  [228, decodeIp],
  [229, decodeIpv6],
  [239, decodeNflog],
  [LinkType.pktap, decodeTapped],
  [LinkType.cookedV2, decodeCookedV2],
]);
