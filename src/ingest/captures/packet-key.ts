import { Family } from "../../cube/addresses.js";
import { Missing, servicePort } from "../../cube/protocols.js";
import { type Headers, IPV4, IPV6 } from "../../pcap/layers/headers.js";
import { ABSENT } from "../../pcap/records.js";
import type { Address, CellKey } from "../cells/cell-key.js";

export function readIpv6(address: Address, view: DataView, at: number): void {
  address.set(Family.ipv6, view.getInt32(at + 12));
  address.first = view.getInt32(at);
  address.second = view.getInt32(at + 4);
  address.third = view.getInt32(at + 8);
}

/** Sets the coordinates that a packet's own headers give. */
export function readHeaders(key: CellKey, headers: Headers, view: DataView): void {
  key.vlan = headers.vlan === ABSENT ? Missing.vlan : headers.vlan;
  key.network = headers.network;
  key.protocol = headers.protocol === ABSENT ? Missing.protocol : headers.protocol;
  key.port =
    headers.sourcePort === ABSENT
      ? Missing.port
      : servicePort(headers.protocol, headers.sourcePort, headers.destinationPort);
  if (headers.network === IPV4) {
    key.source.set(Family.ipv4, view.getInt32(headers.addressOffset));
    key.destination.set(Family.ipv4, view.getInt32(headers.addressOffset + 4));
  } else if (headers.network === IPV6) {
    readIpv6(key.source, view, headers.addressOffset);
    readIpv6(key.destination, view, headers.addressOffset + 16);
  } else {
    key.source.set(Family.none, 0);
    key.destination.set(Family.none, 0);
  }
}
