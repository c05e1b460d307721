import { SCTP, TCP, UDP } from "../../../cube/protocols.js";
import type { Columns, Role } from "../layouts/layout.js";
import { type Fields, NO_COLUMN } from "../values/fields.js";

const TRANSPORTS = new Map([
  ["tcp", TCP],
  ["udp", UDP],
  ["sctp", SCTP],
]);
/** The IP protocols that carry other IP packets, the surest first: IPv4, IPv6, GRE, AH, EtherIP, L2TP, MPLS and UDP. */
const CARRIERS = [4, 41, 47, 51, 97, 115, 137, UDP];
const COMMA = 44;

export type HeaderColumns = Record<"src" | "dst" | "protocol", readonly number[]>;
export type PortColumns = Record<"src_port" | "dst_port", readonly number[]>;

/** tshark gives a tunnel's fields together with those of the packet inside it. This picks the outer packet's columns. */
export class OuterHeaders {
  readonly #ipv4First: HeaderColumns;
  readonly #ipv6First: HeaderColumns;
  readonly #ports = new Map<number, PortColumns>();

  constructor(private readonly columns: Columns) {
    const own = (layer: string, role: Role) => [
      ...columns.of(role).filter((column) => this.#layerOf(column) === layer),
      ...columns.of(role),
    ];
    const headers = (layer: string) => ({
      src: own(layer, "src"),
      dst: own(layer, "dst"),
      protocol: own(layer, "protocol"),
    });
    this.#ipv4First = headers("ip");
    this.#ipv6First = headers("ipv6");
  }

  /** Whether the row shows more than one IP header. */
  isTunnel(fields: Fields): boolean {
    if (this.columns.layout.rows !== "packets") return false;
    const column = fields.firstFilled(this.#ipv4First.src);
    const isList =
      column !== NO_COLUMN && fields.bytes.subarray(fields.starts[column], fields.ends[column]).includes(COMMA);
    return isList || this.#hasBothVersions(fields);
  }

  /** Of an IPv4 and an IPv6 header, the outer one is the first in frame.protocols, or else the one that is a carrier. */
  of(fields: Fields): HeaderColumns {
    if (!this.#hasBothVersions(fields)) return this.#ipv4First;
    const stated = /\bip(v6)?\b/.exec(fields.text(fields.firstFilled(this.columns.of("layers"))));
    const [ipv4 = 0, ipv6 = 0] = [this.#ipv4First, this.#ipv6First].map(
      ({ protocol: [column = NO_COLUMN] }, version) => {
        const isOwn = this.#layerOf(column) === (version === 0 ? "ip" : "ipv6");
        const rank = CARRIERS.indexOf(Number.parseInt(fields.text(column), 10));
        return !isOwn ? CARRIERS.length : rank < 0 ? Infinity : rank;
      },
    );
    return (stated ? stated[1] !== undefined : ipv6 < ipv4) ? this.#ipv6First : this.#ipv4First;
  }

  /** The port columns that can be this protocol's. */
  ports(protocol: number): PortColumns {
    let ports = this.#ports.get(protocol);
    if (ports === undefined) {
      const of = (role: Role) =>
        this.columns.of(role).filter((column) => (TRANSPORTS.get(this.#layerOf(column)) ?? protocol) === protocol);
      ports = { src_port: of("src_port"), dst_port: of("dst_port") };
      this.#ports.set(protocol, ports);
    }
    return ports;
  }

  /** The outermost protocol that the row has a port of. Only UDP carries the others. */
  transportOf(fields: Fields): number | undefined {
    const filled = [...this.columns.of("src_port"), ...this.columns.of("dst_port")].filter(
      (column) => !fields.isEmpty(column),
    );
    const protocols = filled.map((column) => TRANSPORTS.get(this.#layerOf(column)));
    return protocols.includes(UDP) ? UDP : this.isTunnel(fields) ? undefined : protocols[0];
  }

  #hasBothVersions(fields: Fields): boolean {
    const ipv4 = this.#ipv4First.src[0] ?? NO_COLUMN;
    const ipv6 = this.#ipv6First.src[0] ?? NO_COLUMN;
    return (
      ipv4 !== ipv6 &&
      !fields.isEmpty(ipv4) &&
      !fields.isEmpty(ipv6) &&
      this.#layerOf(ipv4) === "ip" &&
      this.#layerOf(ipv6) === "ipv6"
    );
  }

  #layerOf(column: number): string {
    return /^(\w+)\./.exec(this.columns.header[column] ?? "")?.[1]?.toLowerCase() ?? "";
  }
}
