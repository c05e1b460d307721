import { ABSENT } from "../records.js";
import { ARP, type Headers, type Layer } from "./headers.js";
import { decodeIpv4, decodeIpv6 } from "./ip.js";
import { decodeMpls } from "./mpls.js";
import { decodePppoeSession } from "./ppp.js";

export const EtherType = {
  ipv4: 0x0800,
  arp: 0x0806,
  vlan: 0x8100,
  ipv6: 0x86dd,
  mpls: 0x8847,
  mplsMulticast: 0x8848,
  pppoeSession: 0x8864,
  serviceVlan: 0x88a8,
  legacyServiceVlan: 0x9100,
} as const;

/** Tags that hold no VLAN, by their EtherType, and how many bytes lie between that and the next one. */
const OTHER_TAGS: ReadonlyMap<number, number> = new Map([
  [0x8909, 6], // Cisco's metadata, with a security group
  [0x8926, 4], // VN-Tag
  [0x892f, 4], // HSR
  [0x893f, 6], // E-Tag of 802.1BR
  [0xf1c1, 4], // R-Tag of 802.1CB
]);

/** A type field up to this is an 802.3 length, and LLC follows. */
export const MAX_8023_LENGTH = 1500;
/** Stands in for the length where a link carries LLC without one. */
export const LLC_FOLLOWS = MAX_8023_LENGTH;

const SNAP_SAPS = 0xaaaa;
const IP_SAP = 0x06;
const UNNUMBERED_INFORMATION = 3;
const BRIDGE_TUNNEL_OUI = 0xf8;

/** Decodes what an EtherType announces. Tags and LLC may repeat, so this loops where other layers call on. */
export function decodeEtherType(view: DataView, start: number, end: number, headers: Headers, first: number): void {
  let at = start;
  let type = first;
  for (;;) {
    if (type === EtherType.ipv4) decodeIpv4(view, at, end, headers);
    else if (type === EtherType.ipv6) decodeIpv6(view, at, end, headers);
    else if (type === EtherType.vlan || type === EtherType.serviceVlan || type === EtherType.legacyServiceVlan) {
      if (at + 2 <= end && headers.vlan === ABSENT) headers.vlan = view.getUint16(at) & 0xfff;
      if (at + 4 > end) return;
      type = view.getUint16(at + 2);
      at += 4;
      continue;
    } else if (type === EtherType.arp) decodeArp(view, at, end, headers);
    else if (type === EtherType.mpls || type === EtherType.mplsMulticast) decodeMpls(view, at, end, headers);
    else if (type === EtherType.pppoeSession) decodePppoeSession(view, at, end, headers);
    else if (type <= MAX_8023_LENGTH && at + 8 <= end && view.getUint8(at + 2) === UNNUMBERED_INFORMATION) {
      const oui = view.getUint32(at + 2) & 0xffffff;
      if (view.getUint16(at) === SNAP_SAPS && (oui === 0 || oui === BRIDGE_TUNNEL_OUI)) {
        type = view.getUint16(at + 6);
        at += 8;
        continue;
      }
      if (view.getUint8(at) === IP_SAP) decodeIpv4(view, at + 3, end, headers);
    } else {
      const tagBytes = OTHER_TAGS.get(type);
      if (tagBytes === undefined || at + tagBytes + 2 > end) return;
      type = view.getUint16(at + tagBytes);
      at += tagBytes + 2;
      continue;
    }
    return;
  }
}

/** Operations 3 and 4 are RARP, whichever EtherType carries them. */
const decodeArp: Layer = (view, at, end, headers) => {
  const operation = at + 8 <= end ? view.getUint16(at + 6) : 0;
  if (operation !== 3 && operation !== 4) headers.network = ARP;
};

export const decodeEthernet: Layer = (view, at, end, headers) => {
  if (at + 14 <= end) decodeEtherType(view, at + 14, end, headers, view.getUint16(at + 12));
};
