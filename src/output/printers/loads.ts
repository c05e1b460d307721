import { formatAmount, listed } from "../../cube/units.js";
import type { Load } from "../../ingest/load.js";
import { type Format, formatTime, print } from "../print.js";
import { tableOfRecords } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";

type Listed = Load & { readonly skipped?: boolean };

const HEADER = [
  "Load",
  "File",
  "Format",
  "Sensor",
  "Interfaces",
  "Packets",
  "Bytes",
  "From (UTC)",
  "To",
  "Dropped",
  "Undecoded",
  "",
];
const NUMBERS = new Set([0, 5, 6, 9, 10]);
const FIELDS = [
  "id",
  "name",
  "format",
  "packets",
  "bytes",
  "bytesOf",
  "from",
  "to",
  "dropped",
  "undecoded",
  "continues",
  "loadedAt",
] as const;
/** Last, so that the other columns keep their places. */
const LINK_FIELDS = ["sensors", "interfaces", "records", "twoSided"] as const;

function line(load: Listed): string[] {
  const count = (value: Load["dropped"]) => (value === null ? "" : formatAmount(value, "count"));

  const notes = [
    load.skipped && "skipped: loaded already",
    load.continues !== null && `continues load ${load.continues}`,
    load.bytesOf === "ip" && "IP bytes",
    load.twoSided && "flows count on each link they cross",
    !("skipped" in load) && load.warnings.length > 0 && "has warnings: see --format json",
  ];
  const totals = [
    count(load.packets),
    formatAmount(load.bytes, "bytes"),
    formatTime(load.from),
    formatTime(load.to),
    count(load.dropped),
    count(load.undecoded),
  ];
  return [
    `${load.id}`,
    load.name,
    load.format,
    listed(load.sensors, 2),
    listed(load.interfaces),
    ...totals,
    notes.filter(Boolean).join("; "),
  ];
}

export function printLoads(format: Format, loads: readonly Listed[], json: unknown = loads): Promise<void> {
  return print(format, {
    json,
    rows: () =>
      tableOfRecords(
        loads.map((load) => ({ ...load, sensors: load.sensors.join(", "), interfaces: load.interfaces.join(", ") })),
        [...FIELDS, ...(loads.some((load) => "skipped" in load) ? (["skipped"] as const) : []), ...LINK_FIELDS],
      ),
    text: () =>
      renderTable(
        [HEADER.slice(0, loads.some((load) => line(load).at(-1)) ? undefined : -1)],
        loads.map(line),
        (column) => NUMBERS.has(column),
      ),
  });
}
