import { Missing } from "../../../cube/protocols.js";
import { IPV6 } from "../../../pcap/layers/headers.js";
import type { Layout } from "./layout.js";

const [ICMP, ICMPV6] = [1, 58];

/** conn.log. Its `orig_bytes` and `resp_bytes` are only the payload. */
export const ZEEK: Layout = {
  name: "Zeek",
  bytesOf: "ip",
  rows: "flows",
  signatures: [["bytes", "src"]],
  headers: {
    time: "ts",
    duration: "duration",
    vlan: "vlan",
    protocol: "ip_proto proto",
    src: "id.orig_h",
    src_port: "id.orig_p",
    dst: "id.resp_h",
    dst_port: "id.resp_p",
    packets: "orig_pkts",
    bytes: "orig_ip_bytes",
    reverse_packets: "resp_pkts",
    reverse_bytes: "resp_ip_bytes",
    tunnel: "tunnel_parents",
  },
  protocols: new Map([
    ["unknowntransport", Missing.protocol],
    ["65535", Missing.protocol],
  ]),
  mend(key) {
    if (key.protocol === ICMP && key.network === IPV6) key.protocol = ICMPV6;
  },
};

/** The line that names the columns has a word of its own before them. */
export const withoutZeekMark = (header: readonly string[]) => (header[0] === "#fields" ? header.slice(1) : header);

export const isZeekLog = (text: string) => text.startsWith("#separator ");

export const NOT_CONN_LOG = "it is one of Zeek's logs, but has no orig_ip_bytes. Load conn.log, which has the traffic.";
