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
  /** The whole period, of which `source` is the part that fits. */
  readonly like?: KeyRange;
}

/** Replaces the region's cells by those of the `base`, which ends where the region starts, over and over. */
export interface GrowStep extends InRegion {
  readonly kind: "grow";
  readonly base: KeyRange;
  /** In each of these regions, a copy is `factor` times the one before. Elsewhere it is the same. */
  readonly growths: readonly { readonly region: Region; readonly factor: number }[];
}

/** Gives the link `to` a copy of the region's cells, which lie on one link, with every measure times `factor`. */
export interface TransferStep extends InRegion {
  readonly kind: "transfer";
  readonly to: KeyRange;
  readonly factor: number;
  /** Whether they take the place of that link's own cells, or are added to them. */
  readonly replaces: boolean;
}

/** Multiplies every measure. */
export interface ScaleStep extends InRegion {
  readonly kind: "scale";
  readonly factor: number;
}

/** Adds to one column, which may be `CELLS`, the amounts that are stored under `id`. It is for what no rule can express. */
export interface AmountsStep extends InRegion {
  readonly kind: "amounts";
  readonly column: string;
  readonly id: number;
}

/** Gives the region's one interface another capacity: always, or from a time on. */
export interface CapacityStep extends InRegion {
  readonly kind: "capacity";
  readonly bitsPerSecond: number;
  readonly from?: number;
}

/** What an edit leaves behind: its effect, with every total that it depended on already worked in. */
export type Step = RuleStep | CopyStep | GrowStep | TransferStep | ScaleStep | AmountsStep | CapacityStep;

/** Whether it changes which atomic cells there are. */
export const copiesCells = ({ kind }: Step) => kind === "copy" || kind === "grow" || kind === "transfer";

export const addsLayers = (step: Step) => copiesCells(step) || step.kind === "amounts";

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
