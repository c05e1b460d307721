import { addressText, Family } from "../../../cube/addresses.js";
import { readIpv6 } from "../../captures/packet-key.js";
import { Address } from "../../cells/cell-key.js";

const address = new Address();

export function addressAt(view: DataView, at: number, isIpv6: boolean): string {
  if (isIpv6) readIpv6(address, view, at);
  else address.set(Family.ipv4, view.getInt32(at));
  return withoutMapping(`${addressText(address.toKey())}`);
}

/** A collector on an IPv6 socket sees IPv4 exporters as mapped addresses. */
export const withoutMapping = (text: string) => text.replace(/^::ffff:(?=.*\.)/i, "");

export const isNoAddress = (text: string) => text === "0.0.0.0" || text === "::";
