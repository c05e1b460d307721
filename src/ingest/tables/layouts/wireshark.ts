import type { Layout } from "./layout.js";

export const TSHARK: Layout = {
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

export const WIRESHARK: Layout = {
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
