import { EXPIRED, Family, NO_ADDRESS, parseAddress } from "../../../cube/addresses.js";
import type { Key } from "../../../cube/keys.js";
import { Missing, servicePort } from "../../../cube/protocols.js";
import { ARP, IPV4, IPV6, OTHER_NETWORK } from "../../../pcap/layers/headers.js";
import { hasPorts } from "../../../pcap/layers/ip.js";
import { UNKNOWN_DIRECTION } from "../../../pcap/records.js";
import { badInput, quoted } from "../../bad-input.js";
import { Address, CellKey } from "../../cells/cell-key.js";
import { flowPort } from "../../flows/flow-port.js";
import type { LoadBuilder } from "../../load-builder.js";
import type { Columns, Role } from "../layouts/layout.js";
import { isMissing } from "../values/counts.js";
import { parseDirection, parseNetwork, parseProtocol, protocolBeneath } from "../values/field-values.js";
import { FieldMemo, type Fields, NO_COLUMN } from "../values/fields.js";
import { OuterHeaders } from "./outer-headers.js";
import type { RowContext } from "./row-context.js";

const ROLES = ["direction", "vlan", "network", "top_protocol", "port", "info"] as const satisfies Role[];
/** Hop-by-hop, routing, fragment and destination options, which tshark gives as the next header. */
const IPV6_EXTENSIONS = new Set([0, 43, 44, 60]);
/** The Info column of TCP and UDP: `44402 → 22 [SYN]`, with service names in brackets or a note in front. */
const PORTS_IN_INFO = /^(?:\[[^\]]*\]\s*)*(?:[\w-]+\()?(\d{1,5})\)?\s*[^\w\s]{1,3}\s*(?:[\w-]+\()?(\d{1,5})\b/;

/** A dotted IPv4 address with no leading zeros as a number; otherwise -1. */
function plainIpv4({ bytes, starts, ends }: Fields, column: number): number {
  const end = ends[column] ?? 0;
  let address = 0;
  let octet = -1;
  let dots = 0;
  for (let at = starts[column] ?? 0; at < end; at++) {
    const digit = (bytes[at] ?? 0) - 48;
    if (digit >= 0 && digit <= 9 && octet !== 0) octet = octet < 0 ? digit : octet * 10 + digit;
    else if (digit === -2 && octet >= 0) {
      address = address * 256 + octet;
      octet = -1;
      dots++;
    } else return -1;
    if (octet > 255) return -1;
  }
  return dots === 3 && octet >= 0 ? address * 256 + octet : -1;
}

/** Reads a row's coordinates, all but its time and its link. */
export class RowCoordinates {
  readonly #key = new CellKey();
  readonly #at: Record<(typeof ROLES)[number], readonly number[]>;
  readonly #outer: OuterHeaders;
  readonly #direction = new FieldMemo(parseDirection);
  readonly #network = new FieldMemo(parseNetwork);
  readonly #protocol = new FieldMemo((text) => parseProtocol(text, this.columns.layout));
  readonly #topProtocol = new FieldMemo((name) => ({ name, protocol: protocolBeneath(name) }));
  readonly #address = new FieldMemo((text) => Address.of(this.#parseAddress(text)));

  constructor(
    private readonly columns: Columns,
    private readonly context: RowContext,
    private readonly load: LoadBuilder,
  ) {
    this.#at = Object.fromEntries(ROLES.map((role) => [role, columns.of(role)])) as Record<Role, readonly number[]>;
    this.#outer = new OuterHeaders(columns);
  }

  read(fields: Fields): CellKey {
    const key = this.#key;
    const at = this.#at;
    const outer = this.#outer.of(fields);
    key.queue = this.context.queue(fields);

    key.vlan = this.context.bounded(fields, at.vlan, "vlan", Missing.vlan);
    if (key.vlan === 0 && this.columns.layout.rows === "flows") key.vlan = Missing.vlan;
    this.#readAddress(fields, key.source, fields.firstFilled(outer.src));
    this.#readAddress(fields, key.destination, fields.firstFilled(outer.dst));
    const family = Math.min(key.source.family, key.destination.family);
    key.network =
      this.#network.read(fields, fields.firstFilled(at.network)) ??
      (family === Family.ipv4 ? IPV4 : family === Family.ipv6 ? IPV6 : OTHER_NETWORK);
    key.protocol = this.#protocol.read(fields, fields.firstFilled(outer.protocol));
    if (this.columns.layout.rows === "packets") {
      if (key.protocol === Missing.protocol) this.#inferProtocol(fields);
      else if (key.network === IPV6 && IPV6_EXTENSIONS.has(key.protocol))
        key.protocol = this.#outer.transportOf(fields) ?? key.protocol;
    }
    key.port = this.context.bounded(fields, at.port, "port", Missing.port);
    if (key.port === Missing.port && (hasPorts(key.protocol) || key.protocol === Missing.protocol))
      key.port = this.#servicePort(fields);
    this.columns.layout.mend?.(key);
    return key;
  }

  /** That of the row which was read last. */
  direction(fields: Fields): number {
    const stated = this.#direction.read(fields, fields.firstFilled(this.#at.direction));
    if (stated === undefined) return this.load.directionOf(this.#key);
    return stated === UNKNOWN_DIRECTION ? this.load.homeDirection(this.#key) : stated;
  }

  #servicePort(fields: Fields): number {
    const { protocol } = this.#key;
    const ports = this.#outer.ports(protocol);
    // Without a second IP header, 50,000 is one port, as a spreadsheet writes it.
    const isList = this.columns.layout.rows === "packets" && (this.#outer.isTunnel(fields) || !this.columns.has("src"));
    let source = this.context.bounded(fields, ports.src_port, "the source port", Missing.port, isList);
    let destination = this.context.bounded(fields, ports.dst_port, "the destination port", Missing.port, isList);
    if (
      source === Missing.port &&
      destination === Missing.port &&
      hasPorts(protocol) &&
      !this.#outer.isTunnel(fields)
    ) {
      const [, from = Missing.port, to = Missing.port] =
        PORTS_IN_INFO.exec(fields.text(fields.firstFilled(this.#at.info))) ?? [];
      [source, destination] = [Math.min(Number(from), Missing.port), Math.min(Number(to), Missing.port)];
    }
    return (this.columns.layout.rows === "packets" ? servicePort : flowPort)(protocol, source, destination);
  }

  /** From the Protocol column of a packet list, or else from which protocol's port the row has. */
  #inferProtocol(fields: Fields): void {
    const key = this.#key;
    const top = this.#topProtocol.read(fields, fields.firstFilled(this.#at.top_protocol));
    if (top.name === "ARP" && key.network === OTHER_NETWORK) key.network = ARP;
    // That column names the innermost packet. An ICMP error also shows two headers, but is no tunnel.
    const isInner = this.#outer.isTunnel(fields) && !top.name.startsWith("ICMP");
    const protocol = (isInner ? undefined : top.protocol) ?? this.#outer.transportOf(fields);
    if (protocol !== undefined) key.protocol = protocol;
    else if (top.name !== "" && key.network <= IPV6) {
      this.load.warn(
        "transport",
        `The export does not say what carries ${top.name} and the like, so they have no protocol. Load the capture itself for that.`,
      );
    }
  }

  #readAddress(fields: Fields, address: Address, column: number): void {
    const ipv4 = column === NO_COLUMN ? -1 : plainIpv4(fields, column);
    if (ipv4 >= 0) address.set(Family.ipv4, ipv4 | 0);
    else Object.assign(address, this.#address.read(fields, column));
  }

  #parseAddress(text: string): Key {
    const isPacketList = this.columns.layout.rows === "packets";
    const address = parseAddress(isPacketList ? text.replace(/,.*/, "") : text);
    if (text === EXPIRED)
      this.load.warn(
        "expired",
        "Addresses that had expired are loaded as missing ones, so Sources and Destinations do not count them.",
      );
    if (address !== undefined || isMissing(text) || text === EXPIRED) return address ?? NO_ADDRESS;
    // A packet list shows a link address where there is no IP header, and a host's name where it has looked one up.
    if (!isPacketList || /^[\d.]+$/.test(text))
      throw badInput(`${quoted(text)} is not an IPv4 or IPv6 address. Correct it, or leave it empty.`);
    if (text.includes("."))
      this.load.warn(
        "host names",
        `Hosts shown by name, such as ${text}, have no address. Export again without name resolution.`,
      );
    return NO_ADDRESS;
  }
}
