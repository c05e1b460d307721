export type RateStatistic = "mean" | "peak" | "p95";

/** Decides how a value is shown. */
export type Unit = "count" | "bytes" | "bitsPerSecond" | "percent" | "number";

interface Described {
  readonly name: string;
  readonly unit: Unit;
}

/** A column that adds up. */
export interface StoredMeasure extends Described {
  readonly kind: "stored";
  readonly column: string;
}

/** How many of a dimension's lowest members hold data, not counting the missing one. */
export interface DistinctMeasure extends Described {
  readonly kind: "distinct";
  readonly dimension: string;
}

/** MDX over the other measures. */
export interface FormulaMeasure extends Described {
  readonly kind: "formula";
  readonly formula: string;
}

/** Derived from the sums of `columns` over just those atomic cells in which all of them are known. */
export interface PairedMeasure extends Described {
  readonly kind: "paired";
  readonly columns: readonly string[];
  derive(sums: readonly number[]): number | null;
}

/** Bits per second over the time in which the cell's interfaces were covered. */
export interface RateMeasure extends Described {
  readonly kind: "rate";
  readonly statistic: RateStatistic;
  /** Whether each bucket's rate is taken as a share of its link's capacity at that time. */
  readonly isShare?: boolean;
}

/** What the cell's interfaces can carry, how full the fullest of them is, and for how long they were covered. */
export interface LinkMeasure extends Described {
  readonly kind: "capacity" | "utilization" | "coverage";
}

/** Distinct one-way 5-tuples, from a sample of them. */
export interface FlowsMeasure extends Described {
  readonly kind: "flows";
  readonly figure: "value" | "lower" | "upper";
}

export type Measure =
  StoredMeasure | FlowsMeasure | DistinctMeasure | FormulaMeasure | PairedMeasure | RateMeasure | LinkMeasure;

export const P95: RateMeasure = { kind: "rate", name: "P95 Bits per Second", unit: "bitsPerSecond", statistic: "p95" };

/** What the utilization of a link is made of, where its capacity changes. No cube offers it. */
export const P95_SHARE: RateMeasure = { ...P95, name: "P95 Share", unit: "percent", isShare: true };

export const COVERED_SECONDS: LinkMeasure = { kind: "coverage", name: "Covered Seconds", unit: "count" };

export function isWritable({ kind }: Measure): boolean {
  return kind === "stored" || kind === "capacity" || kind === "rate";
}

function stored(name: string, column: string, unit: Unit = "count"): StoredMeasure {
  return { kind: "stored", name, column, unit };
}

/** The first of a cube's measures is its default. */
export const TRAFFIC_MEASURES: readonly Measure[] = [
  stored("Packets", "packets"),
  stored("Bytes", "bytes", "bytes"),
  stored("Captured Bytes", "captured_bytes", "bytes"),
  {
    kind: "formula",
    name: "Average Packet Size",
    unit: "number",
    formula: "IIf([Measures].[Packets] > 0, [Measures].[Bytes] / [Measures].[Packets], NULL)",
  },
  { kind: "distinct", name: "Sources", unit: "count", dimension: "Source" },
  { kind: "distinct", name: "Destinations", unit: "count", dimension: "Destination" },
  { kind: "rate", name: "Bits per Second", unit: "bitsPerSecond", statistic: "mean" },
  { kind: "rate", name: "Peak Bits per Second", unit: "bitsPerSecond", statistic: "peak" },
  P95,
  { kind: "capacity", name: "Capacity", unit: "bitsPerSecond" },
  { kind: "utilization", name: "Utilization", unit: "percent" },
  { kind: "flows", name: "Flows", unit: "count", figure: "value" },
  { kind: "flows", name: "Flows Lower Bound", unit: "count", figure: "lower" },
  { kind: "flows", name: "Flows Upper Bound", unit: "count", figure: "upper" },
  COVERED_SECONDS,
];

export const CAPTURE_MEASURES: readonly Measure[] = [
  stored("Received", "received"),
  stored("Delivered", "delivered"),
  stored("Dropped", "dropped"),
  stored("Filtered", "filtered"),
  stored("No Buffer", "no_buffer"),
  stored("Ring Full", "ring_full"),
  {
    kind: "paired",
    name: "Offered",
    unit: "count",
    columns: ["delivered", "dropped"],
    derive: ([delivered = 0, dropped = 0]) => delivered + dropped,
  },
  {
    kind: "paired",
    name: "Drop Rate",
    unit: "percent",
    columns: ["delivered", "dropped"],
    derive: ([delivered = 0, dropped = 0]) => (delivered + dropped === 0 ? null : dropped / (delivered + dropped)),
  },
];
