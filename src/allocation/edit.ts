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
  /** The name of the period whose cells replace the tuple's. */
  readonly like?: string;
}

export interface EditReport {
  /** How many atomic cells share the value. */
  readonly cells: number;
  /** The tuple's total before the edit. */
  readonly before: number;
  readonly after: number;
}

/** An edit with its defaults filled in and its names spelled in full, so that later loads cannot make them ambiguous. */
export interface AppliedEdit extends Edit, EditReport {
  readonly cube: CubeName;
  readonly members: readonly string[];
}
