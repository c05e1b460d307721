import type { Output } from "../../api/index.js";
import type { Printable } from "../print.js";
import { tableOfRecords } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";
import { formatValue } from "./scenarios.js";

export function networksTable(json: Output<"networks">): Printable {
  const lines = () => json.networks.map(({ prefix, site, region = "" }) => [prefix, site, region]);
  return {
    json,
    rows: () => tableOfRecords(json.networks, ["prefix", "site", "region"]),
    text: () => renderTable([["Prefix", "Site", "Region"]], lines(), () => false),
  };
}

export function linksTable(json: Output<"links">): Printable {
  const lines = () =>
    json.links.map(({ sensor, interface: port, name = "", group = "", capacity = null, from = "" }) => [
      ...[sensor, port, name, group],
      formatValue(capacity, "bitsPerSecond"),
      from,
    ]);
  return {
    json,
    rows: () => tableOfRecords(json.links, ["sensor", "interface", "name", "group", "capacity", "from"]),
    text: () =>
      renderTable([["Sensor", "Interface", "Name", "Group", "Capacity", "From"]], lines(), (column) => column === 4),
  };
}
