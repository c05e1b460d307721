// The words that tables use for directions, networks and protocols.

import { Missing, PROTOCOL_NAMES, TCP, UDP } from "../../../cube/protocols.js";
import { NETWORKS } from "../../../pcap/layers/headers.js";
import { IN, OUT, UNKNOWN_DIRECTION } from "../../../pcap/records.js";
import { badInput, quoted } from "../../bad-input.js";
import { type Layout, plainName } from "../layouts/layout.js";
import { isMissing } from "./counts.js";
import { PROTOCOL_WORDS } from "./protocol-words.js";

function words(lists: readonly (readonly [value: number, words: string])[]): Map<string, number> {
  return new Map(lists.flatMap(([value, list]) => list.split(" ").map((word) => [plainName(word), value])));
}

const DIRECTION_WORDS = words([
  [IN, "in inbound ingress rx"],
  [OUT, "out outbound egress tx"],
  [UNKNOWN_DIRECTION, "unknown"],
]);

/** Wireshark's Protocol column names the highest layer. These ride on one transport only. */
const TRANSPORTS = words([
  [TCP, "tls ssl http http/json http/xml ssh ftp ftp-data smtp imap pop telnet bgp smb websocket mysql pgsql mqtt"],
  [UDP, "quic dtls ntp mdns llmnr nbns ssdp dhcp bootp tftp snmp radius rip"],
]);

export function parseDirection(text: string): number | undefined {
  const direction = DIRECTION_WORDS.get(text.toLowerCase());
  if (direction === undefined && !isMissing(text))
    throw badInput(`the direction is ${quoted(text)}. Write in, out or unknown.`);
  return direction;
}

export function parseNetwork(text: string): number | undefined {
  const network = NETWORKS.findIndex((name) => name.toLowerCase() === text.toLowerCase());
  if (network < 0 && !isMissing(text))
    throw badInput(`the network is ${quoted(text)}. Write IPv4, IPv6, ARP or other.`);
  return network < 0 ? undefined : network;
}

export function parseProtocol(text: string, layout?: Layout): number {
  if (isMissing(text)) return Missing.protocol;
  // A list is tshark's, from the outermost header in.
  const number = /^(\d+)(\.0+|(,\d+)*)$/.exec(text)?.[1];
  const word = plainName(text);
  const own = layout?.protocols?.get(word);
  if (own !== undefined) return own;
  const protocol = number === undefined ? PROTOCOL_WORDS.get(word) : Number(number);
  if (protocol === undefined || protocol >= Missing.protocol) {
    throw badInput(
      `the protocol is ${quoted(text)}. Write a name such as TCP, or an IP protocol number from 0 to 255.`,
    );
  }
  return protocol;
}

/** The IP protocol beneath a dissector's name, where the name tells it. */
export function protocolBeneath(dissector: string): number | undefined {
  if (/^ipv[46]$/i.test(dissector)) return undefined;
  const unversioned = plainName(dissector.replace(/v\d[\d.]*$/i, ""));
  const named = [...PROTOCOL_NAMES].find(([, name]) => plainName(name) === plainName(dissector));
  return (
    named?.[0] ??
    TRANSPORTS.get(unversioned) ??
    [...PROTOCOL_NAMES].find(([, name]) => plainName(name) === unversioned)?.[0]
  );
}
