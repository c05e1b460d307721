import type { LoadSummary } from "../load.js";

export const COUNTER_ROLES = ["received", "delivered", "dropped", "filtered", "no_buffer", "ring_full"] as const;

export type Role =
  | (typeof COUNTER_ROLES)[number]
  | ("date" | "time" | "relative_time" | "end" | "duration" | "seconds" | "stitched_end" | "received_time")
  | ("exporter" | "input" | "output" | "metered_at" | "is_scaled" | "layers")
  | ("sensor" | "interface" | "interface_index" | "queue" | "direction" | "vlan" | "network")
  | ("protocol" | "top_protocol" | "port" | "src_port" | "dst_port" | "info" | "src" | "dst")
  | ("packets" | "bytes" | "captured_bytes" | "reverse_packets" | "reverse_bytes" | "sampling_rate");

/** How one program names its columns. */
export interface Layout {
  readonly name: string;
  readonly bytesOf: LoadSummary["bytesOf"];
  /** A flow exporter writes 0 for no VLAN. A row of a packet list is one packet. */
  readonly rows: "cells" | "flows" | "packets";
  /** The table has this layout if it has all the roles of one of these. */
  readonly signatures: readonly (readonly Role[])[];
  /** Header names, the preferred one first. Case, spaces and punctuation do not matter. */
  readonly headers: Partial<Record<Role, string>>;
  /** The names that it gives to other protocols than everyone else does. */
  readonly protocols?: ReadonlyMap<string, number>;
  /** What the program can be asked for, where the table lacks something that rates depend on. */
  advice?(columns: Columns): string | undefined;
}

const OWN: Layout = {
  name: "table",
  bytesOf: null,
  rows: "cells",
  signatures: [["packets", "bytes"], ...COUNTER_ROLES.map((role) => [role])],
  headers: {
    ...Object.fromEntries(COUNTER_ROLES.map((role) => [role, role])),
    date: "date day",
    time: "time time_utc timestamp datetime start start_time first",
    end: "end end_time last",
    duration: "duration",
    seconds: "seconds",
    sensor: "sensor",
    interface: "interface",
    queue: "queue",
    direction: "direction",
    vlan: "vlan vlan_id",
    network: "network",
    protocol: "protocol proto",
    port: "port",
    src_port: "src_port source_port sport",
    dst_port: "dst_port destination_port dport",
    src: "src source src_ip source_ip src_addr",
    dst: "dst destination dst_ip destination_ip dst_addr",
    packets: "packets pkts",
    bytes: "bytes octets",
    captured_bytes: "captured_bytes",
    sampling_rate: "sampling_rate",
  },
};

const NFDUMP: Layout = {
  name: "nfdump",
  bytesOf: "ip",
  rows: "flows",
  signatures: [
    ["packets", "bytes", "src"],
    ["time", "packets", "bytes", "input"],
  ],
  headers: {
    time: "ts first t_first first_seen",
    end: "te last t_last last_seen",
    duration: "td duration",
    received_time: "tr received t_received",
    exporter: "ra ip4_router ip6_router router_ip",
    input: "in input_snmp input",
    output: "out output_snmp output",
    metered_at: "dir direction",
    vlan: "svln src_vlan",
    protocol: "pr proto",
    src_port: "sp src_port",
    dst_port: "dp dst_port",
    src: "sa src4_addr src6_addr src_addr",
    dst: "da dst4_addr dst6_addr dst_addr",
    packets: "ipkt in_packets packets",
    bytes: "ibyt in_bytes bytes",
    reverse_packets: "opkt out_packets",
    reverse_bytes: "obyt out_bytes",
    sampling_rate: "sampling_rate",
    is_scaled: "sampled",
  },
  // Only the CSV of 1.7.5 and later has this header. JSON leaves out just what a record does not have.
  advice(columns) {
    const needs = {
      input: "interfaces",
      output: "interfaces",
      reverse_bytes: "reverse counters",
      exporter: "exporter",
    };
    const missing = new Set(Object.entries(needs).flatMap(([role, what]) => (columns.has(role as Role) ? [] : what)));
    if (missing.size === 0 || !columns.header.some((name) => plainName(name) === "firstseen")) return undefined;
    return `This nfdump export has no ${[...missing].join(", no ")}, so links are mixed up or traffic is missing. Export it with -o json, or with -o 'csv:%ts,%te,%pr,%sa,%sp,%da,%dp,%ipkt,%ibyt,%opkt,%obyt,%in,%out,%dir,%ra'`;
  },
};

const PMACCT: Layout = {
  name: "pmacct",
  bytesOf: "ip",
  rows: "flows",
  signatures: [["packets", "bytes"]],
  headers: {
    time: "timestamp_start timestamp_min stamp_inserted timestamp_arrival",
    end: "timestamp_end",
    stitched_end: "timestamp_max",
    exporter: "peer_src_ip peer_ip_src",
    input: "in_iface iface_in",
    output: "out_iface iface_out",
    metered_at: "sampling_direction",
    vlan: "vlan vlan_in in_vlan",
    protocol: "protocol ip_proto",
    src_port: "src_port port_src",
    dst_port: "dst_port port_dst",
    src: "src_ip ip_src",
    dst: "dst_ip ip_dst",
    packets: "packets",
    bytes: "bytes",
    sampling_rate: "sampling_rate",
  },
  protocols: new Map([["ipip", 94]]),
  advice: (columns) =>
    columns.has("input") === columns.has("output")
      ? undefined
      : "This pmacct export names only one of a flow's two interfaces, so each link shows one direction. Put both in_iface and out_iface in aggregate.",
};

const TSHARK: Layout = {
  name: "tshark",
  bytesOf: "frame",
  rows: "packets",
  signatures: [["bytes"]],
  headers: {
    time: "frame.time_epoch frame.time_utc frame.time _ws.col.utc_time _ws.col.time _ws.col.cls_time",
    relative_time: "frame.time_relative",
    interface: "frame.interface_name",
    interface_index: "frame.interface_id",
    queue: "frame.interface_queue",
    vlan: "ieee8021ad.id vlan.id",
    protocol: "ip.proto ipv6.nxt",
    layers: "frame.protocols",
    top_protocol: "_ws.col.protocol",
    src_port: "tcp.srcport udp.srcport sctp.srcport",
    dst_port: "tcp.dstport udp.dstport sctp.dstport",
    info: "_ws.col.info",
    src: "ip.src ipv6.src _ws.col.source _ws.col.def_src",
    dst: "ip.dst ipv6.dst _ws.col.destination _ws.col.def_dst",
    bytes: "frame.len _ws.col.length _ws.col.packet_length",
    captured_bytes: "frame.cap_len",
    sampling_rate: "sampling_rate",
  },
};

const WIRESHARK: Layout = {
  name: "Wireshark",
  bytesOf: "frame",
  rows: "packets",
  signatures: [
    ["bytes", "src"],
    ["bytes", "top_protocol"],
  ],
  headers: {
    time: "utc_time time",
    top_protocol: "protocol",
    src_port: "source_port src_port",
    dst_port: "destination_port dst_port dest_port",
    info: "info",
    src: "source",
    dst: "destination",
    bytes: "length",
    sampling_rate: "sampling_rate",
  },
};

export function plainName(header: string): string {
  return header.toLowerCase().replace(/[^\p{L}\d]/gu, "");
}

const NO_COLUMNS: readonly number[] = [];

/** Where a table has each role. A role may have several columns, of which a row uses the first that it fills. */
export class Columns {
  readonly #byRole = new Map<Role, number[]>();

  constructor(
    readonly layout: Layout,
    readonly header: readonly string[],
  ) {
    const names = header.map(plainName);
    for (const [role, headers] of Object.entries(layout.headers) as [Role, string][]) {
      this.#byRole.set(
        role,
        headers
          .split(" ")
          .map((name) => names.indexOf(plainName(name)))
          .filter((column) => column >= 0),
      );
    }
  }

  of(role: Role): readonly number[] {
    return this.#byRole.get(role) ?? NO_COLUMNS;
  }

  has(role: Role): boolean {
    return this.of(role).length > 0;
  }

  get used(): number[] {
    return [...this.#byRole.values()].flat();
  }
}

/** The layout that fits the header and reads the most of it. Where some tie, the project's own wins. */
export function columnsOf(header: readonly string[]): Columns | undefined {
  const fitting = [OWN, PMACCT, NFDUMP, TSHARK, WIRESHARK]
    .map((layout) => new Columns(layout, header))
    .filter((columns) => columns.layout.signatures.some((roles) => roles.every((role) => columns.has(role))));
  // pmacct's names are everyday ones, but it alone writes them in capitals.
  const bonus = ({ layout }: Columns) =>
    layout === PMACCT && header.some((name) => /^(SRC|DST)_(IP|PORT)$/.test(name)) ? 0.5 : 0;
  return fitting.sort((a, b) => b.used.length + bonus(b) - a.used.length - bonus(a))[0];
}

export const EXPECTED_HEADER =
  "A table needs the columns packets and bytes, or a counter such as dropped, or the header of an nfdump, pmacct, tshark or Wireshark export.";
