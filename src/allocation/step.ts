import type { LinearForm } from "../cube/cell-request.js";
import type { Key, KeyRange } from "../cube/keys.js";
import type { CubeName } from "../cube/model.js";
import type { Region } from "../cube/region.js";

interface InRegion {
  readonly cube: CubeName;
  readonly region: Region;
}

/** Sets one column to `form` in each atomic cell of the region that is not held. Such a rule commutes with summing. */
export interface RuleStep extends InRegion {
  readonly kind: "rule";
  readonly held: readonly Region[];
  readonly column: string;
  readonly form: LinearForm;
}

/** Replaces the region's cells by those of other times, moved to its start, with every measure times `factor`. */
export interface CopyStep extends InRegion {
  readonly kind: "copy";
  readonly source: KeyRange;
  readonly factor: number;
}

/** Adds to one column the amounts that are stored, cell by cell, under `id`. It is for what no rule can express. */
export interface AmountsStep extends InRegion {
  readonly kind: "amounts";
  readonly column: string;
  readonly id: number;
}

/** Gives the region's one interface another capacity. */
export interface CapacityStep extends InRegion {
  readonly kind: "capacity";
  readonly bitsPerSecond: number;
}

/** What an edit leaves behind: its effect, with every total that it depended on already worked in. */
export type Step = RuleStep | CopyStep | AmountsStep | CapacityStep;

/** The rows of an `AmountsStep`: a column of keys for each of the cube's dimensions, and the amounts. */
export interface CellAmounts {
  readonly keys: readonly (readonly Key[])[];
  readonly amounts: readonly number[];
  /** Each amount passes in the time that its cell's own traffic does. */
  readonly timings: readonly number[];
}

/** Actuals up to a load, and steps on top of them. */
export interface Snapshot {
  readonly lastLoad: number;
  /** Undefined for actuals, whose values are exact integers. */
  readonly steps?: readonly Step[];
}
