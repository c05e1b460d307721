import type { Unit } from "../cube/measures.js";
import type { CubeName } from "../cube/model.js";
import type { AllocationPolicy } from "./policy.js";

/** An assignment as the user meant it. It is kept beside its steps, so that a rebase can run it again. */
export interface Edit {
  /** `Traffic` by default. */
  readonly cube?: string;
  readonly measure: string;
  /** Member names. A dimension that is left out is at All. */
  readonly members?: readonly string[];
  /** A number, an MDX expression that is evaluated at the tuple, an amount such as `2.5TB`, or a change such as `+40%`. */
  readonly value: number | string;
  /** By default `EQUAL_ALLOCATION`; with a weight, or for a change such as `+40%`, `WEIGHTED_ALLOCATION`. */
  readonly policy?: AllocationPolicy;
  /** An MDX expression that is evaluated at each atomic cell. */
  readonly weight?: string | number;
  /** Tuples, each a list of member names, whose cells keep their values. */
  readonly hold?: readonly (readonly string[])[];
  /** The name of the period, or of the link, whose cells replace the tuple's. */
  readonly like?: string;
  /** For a capacity, the name of the period from whose start it holds. */
  readonly from?: string;
}

export const GROWTH_UNITS = ["week", "month", "year"] as const;

/** Repeats the last four weeks, with each link and direction growing by its own trend. */
export interface ForecastEdit {
  readonly kind: "forecast";
  readonly members?: readonly string[];
  /** The name of the last period to plan. */
  readonly through: string;
}

/** The same at one compounding rate. */
export interface GrowEdit extends Omit<ForecastEdit, "kind"> {
  readonly kind: "grow";
  /** Such as 0.04. */
  readonly rate: number;
  readonly per: (typeof GROWTH_UNITS)[number];
  /** The name of the period whose last four weeks are repeated. By default they are those of the actuals. */
  readonly base?: string;
}

/** Takes traffic from one link to another, cell by cell. */
export interface MoveEdit {
  readonly kind: "move";
  /** One of them names a link. */
  readonly members: readonly string[];
  /** The name of a link. */
  readonly to: string;
  /** From 0 to 1, which is the default. */
  readonly share?: number;
}

export type PlanEdit = GrowEdit | ForecastEdit | MoveEdit;

export const isPlan = (edit: Edit | PlanEdit): edit is PlanEdit => "kind" in edit && edit.kind !== undefined;

export interface EditTotals {
  /** How many atomic cells share the value. */
  readonly cells: number;
  /** The tuple's total before the edit. */
  readonly before: number;
  readonly after: number;
}

/** One link's part of an edit's total. */
export interface LinkChange {
  readonly sensor: string;
  readonly interface: string;
  readonly caption: string;
  readonly before: number;
  readonly after: number;
}

export interface EditReport extends EditTotals {
  readonly measure: string;
  readonly unit: Unit;
  /** The few that changed most, the first most. */
  readonly links: readonly LinkChange[];
}

/**
 * An edit with its defaults filled in and its names spelled in full, so that later loads cannot make them ambiguous. One
 * with a `kind` has the fields of that kind, and its resulting bytes as its `value`.
 */
export interface AppliedEdit
  extends Edit,
    EditTotals,
    Partial<Omit<GrowEdit, "kind" | "members"> & Omit<MoveEdit, "kind" | "members">> {
  readonly kind?: PlanEdit["kind"];
  readonly cube: CubeName;
  readonly members: readonly string[];
  readonly links?: readonly LinkChange[];
}
