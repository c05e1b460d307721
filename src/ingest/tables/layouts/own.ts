import { COUNTER_ROLES, type Layout, type Role } from "./layout.js";

/** With none of these, a table of bytes alone is one of link counters. */
export const FLOW_COORDINATES: readonly Role[] = [
  "queue",
  "vlan",
  "network",
  "protocol",
  "port",
  "src_port",
  "src",
  "dst",
];

export const OWN: Layout = {
  name: "table",
  bytesOf: null,
  rows: "cells",
  signatures: [
    ["packets", "bytes"],
    ...FLOW_COORDINATES.map((role): Role[] => ["bytes", role]),
    ...COUNTER_ROLES.map((role) => [role]),
  ],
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
