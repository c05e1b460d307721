import { type Layout, plainName, type Role } from "./layout.js";

export const NFDUMP: Layout = {
  name: "nfdump",
  bytesOf: "ip",
  rows: "flows",
  signatures: [
    ["packets", "bytes", "src"],
    ["time", "bytes", "src"],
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
