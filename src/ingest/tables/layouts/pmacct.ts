import type { Layout } from "./layout.js";

export const PMACCT: Layout = {
  name: "pmacct",
  bytesOf: "ip",
  rows: "flows",
  signatures: [
    ["packets", "bytes"],
    ["time", "bytes"],
  ],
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
