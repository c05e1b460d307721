import type { Layout } from "./layout.js";

/** The flow events of eve.json. Their `timestamp` is when they were written. */
export const SURICATA: Layout = {
  name: "Suricata",
  bytesOf: "frame",
  rows: "flows",
  signatures: [["bytes", "time"]],
  headers: {
    time: "flow.start",
    end: "flow.end",
    sensor: "host",
    interface: "in_iface",
    vlan: "vlan",
    protocol: "proto",
    src: "src_ip",
    src_port: "src_port",
    dst: "dest_ip",
    dst_port: "dest_port",
    packets: "flow.pkts_toserver",
    bytes: "flow.bytes_toserver",
    reverse_packets: "flow.pkts_toclient",
    reverse_bytes: "flow.bytes_toclient",
  },
  protocols: new Map([["ipinip", 4]]),
};

type Row = Record<string, unknown>;

export const isEveEvent = (row: Row) => typeof row.event_type === "string" && "timestamp" in row && !("bytes" in row);

/** Undefined for any other event. Alerts and netflow events repeat the traffic of the flow events. */
export function flowOfEvent({ flow, ...event }: Row): Row | undefined {
  if (event.event_type !== "flow") return undefined;
  return {
    ...event,
    ...Object.fromEntries(Object.entries(flow ?? {}).map(([name, value]) => [`flow.${name}`, value])),
  };
}
