import { namedColumns } from "../../links/choose-series.js";
import { unitOf } from "../../links/series-name.js";
import { speedScale } from "../../links/speeds.js";
import type { Layout } from "./layout.js";
import { OWN } from "./own.js";

/** Any table that gives traffic by link and no more. Its columns of traffic are told by the words in their names. */
export const LINK_COUNTERS: Layout = {
  name: "table",
  bytesOf: null,
  rows: "link counters",
  signatures: [
    ["series", "time"],
    ["series", "date"],
    ["series", "interface"],
  ],
  headers: {
    date: OWN.headers.date,
    time: `${OWN.headers.time} date_time ts epoch clock`,
    end: OWN.headers.end,
    seconds: "seconds duration",
    sensor: "sensor host hostname instance router switch node agent_host",
    interface: "interface if_name iface link port_name if_descr port",
    interface_index: "if_index",
    direction: "direction",
  },
  find(header) {
    const named = namedColumns(header);
    const isNamed = (pattern: RegExp) => header.flatMap((name, column) => (pattern.test(name) ? column : []));
    const hasInterface = isNamed(/^(interface|if_?(name|descr|index)|iface|link|port(_?name)?)$/i).length > 0;
    // A device is a host where the table has interfaces too, and otherwise is one.
    const device = isNamed(/^device$/i);
    const hasSensor = isNamed(/^(sensor|host|hostname|instance|router|switch|node|agent_host)$/i).length > 0;
    return {
      series: named.some(({ measure }) => measure === "bytes") ? named.map(({ column }) => column) : [],
      speed: header.flatMap((name, column) => (speedScale(name) ? column : [])),
      ...(device.length > 0 && !(hasInterface && hasSensor) && { [hasInterface ? "sensor" : "interface"]: device }),
    };
  },
};

/** Cacti's export of a graph has its unit and its step above the header, and stamps each row with its end. */
export function cactiLayout(text: string): Layout | undefined {
  const stated = (name: string) => new RegExp(`^"?${name}:?"?[,;\\t]"?([^"\\r\\n,;\\t]*)`, "m").exec(text)?.[1];
  const [label, seconds] = [stated("Vertical Label"), Number(stated("Step"))];
  if (label === undefined || !(seconds > 0)) return undefined;
  const unit = unitOf(label);
  const rate = unit && { scale: unit.scale, isPerSecond: true };
  return { ...LINK_COUNTERS, name: "Cacti", stated: { unit: rate, seconds, isTimeTheEnd: true } };
}
