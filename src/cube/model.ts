import { defined } from "../errors.js";
import { NETWORKS } from "../pcap/layers/headers.js";
import { DIRECTIONS } from "../pcap/records.js";
import { addressDimension } from "./addresses.js";
import { columnDimension, type Dimension, type Level } from "./dimension.js";
import { CAPTURE_MEASURES, type Measure, TRAFFIC_MEASURES } from "./measures.js";
import { Missing, protocolName, SERVICE_NAMES } from "./protocols.js";
import type { WarehouseSettings } from "./settings.js";
import { timeDimension } from "./time-dimension.js";

export type CubeName = "Traffic" | "Capture";

export interface Cube {
  readonly name: CubeName;
  /** Its name in users' SQL. */
  readonly view: string;
  /** The stored ones. */
  readonly dimensions: readonly Dimension[];
  /** Those that name parts of a stored one, once `withGroups` has added them. */
  readonly groups: readonly Dimension[];
  readonly measures: readonly Measure[];
  /** The columns of the stored measures. */
  readonly stored: readonly string[];
  /** Whether a stored measure may be unknown in a cell that exists. */
  readonly hasUnknowns: boolean;
}

export interface Model {
  readonly settings: WarehouseSettings;
  readonly time: Dimension;
  readonly cubes: Readonly<Record<CubeName, Cube>>;
}

const unless = (missing: number) => (value: number) => (value === missing ? undefined : value);

export const INTERFACE = columnDimension("Interface", [
  { level: "Sensor", name: "sensor", bits: 32, label: (id, names) => names[id] },
  { level: "Interface", name: "interface", bits: 32, label: (id, names) => names[id] },
  { level: "Queue", name: "queue", bits: 64, label: unless(Missing.queue) },
]);

/** The level of whole interfaces, which have a capacity and are observed or not. */
export const LINK_LEVEL = defined(INTERFACE.levels[1]);

export const DIRECTION = columnDimension("Direction", [
  { level: "Direction", name: "direction", bits: 8, label: (id) => DIRECTIONS[id] },
]);

const VLAN = columnDimension("VLAN", [{ level: "VLAN", name: "vlan", bits: 16, label: unless(Missing.vlan) }]);

export const NETWORK = columnDimension("Network", [
  { level: "Network", name: "network", bits: 8, label: (id) => NETWORKS[id] },
]);

const PROTOCOL = columnDimension("Protocol", [
  { level: "Protocol", name: "protocol", bits: 16, label: protocolName },
  {
    level: "Port",
    name: "port",
    bits: 32,
    label: unless(Missing.port),
    caption: (key) => SERVICE_NAMES.get(Number(key >> 32n))?.get(Number(BigInt.asUintN(32, key))),
  },
]);

function withStored(cube: Omit<Cube, "stored" | "groups">): Cube {
  return {
    ...cube,
    groups: [],
    stored: cube.measures.flatMap((measure) => (measure.kind === "stored" ? [measure.column] : [])),
  };
}

export function createModel(settings: WarehouseSettings): Model {
  const { grain, ipv4Prefixes, ipv6Prefixes } = settings;
  const time = timeDimension(grain);
  const source = addressDimension("Source", "src", ipv4Prefixes, ipv6Prefixes);
  const destination = addressDimension("Destination", "dst", ipv4Prefixes, ipv6Prefixes);
  const cubes = {
    Traffic: withStored({
      name: "Traffic",
      view: "traffic",
      dimensions: [time, INTERFACE, DIRECTION, VLAN, NETWORK, PROTOCOL, source, destination],
      measures: TRAFFIC_MEASURES,
      hasUnknowns: false,
    }),
    Capture: withStored({
      name: "Capture",
      view: "capture_counters",
      dimensions: [time, INTERFACE],
      measures: CAPTURE_MEASURES,
      hasUnknowns: true,
    }),
  };
  return { settings, time, cubes };
}

export function keyColumnNames(dimensions: readonly Dimension[]): string[] {
  return dimensions.flatMap((dimension) => dimension.columns.map((column) => column.name));
}

/** The levels of an atomic cell. */
export function leafLevels({ dimensions }: Cube): Level[] {
  return dimensions.map(({ levels }) => defined(levels.at(-1)));
}
