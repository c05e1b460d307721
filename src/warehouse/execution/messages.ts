import type { Snapshot } from "../../allocation/step.js";
import type { WarehouseSettings } from "../../cube/settings.js";
import { type ErrorCode, type Place, WirecubeError } from "../../errors.js";
import type { Catalog, EngineAccess } from "../../store/actuals.js";
import { TooManyRows } from "../../store/sql/read/snapshot-rows.js";
import type { ReadView } from "./context.js";
import type { Task, TaskName } from "./tasks.js";

/** What a task asks of the thread that has the warehouse open. */
export interface MainThreadCalls extends EngineAccess {
  snapshotOf(scenario: string): Promise<Snapshot>;
}

/** An error loses its class and its fields between threads, so a user's error goes as plain data. */
export type Outcome =
  | { readonly value: unknown }
  | { readonly refusal: { readonly code: ErrorCode; readonly message: string; readonly place?: Place } }
  | { readonly hasTooManyRows: true }
  | { readonly failure: unknown };

export interface Start {
  readonly kind: "start";
  readonly task: Task<TaskName>;
  readonly view: ReadView;
  readonly settings: WarehouseSettings;
  /** Left out where the thread has it from the task before. */
  readonly catalog?: Catalog;
  readonly scenarioNames: readonly string[];
  readonly timeLimit: number;
  readonly mostRows: number;
}

export type ToThread =
  Start | { readonly kind: "answer"; readonly id: number; readonly outcome: Outcome } | { readonly kind: "cancel" };

export type FromThread =
  | { readonly kind: "ask"; readonly id: number; readonly service: keyof MainThreadCalls; readonly given: unknown[] }
  /** The time limit starts anew. */
  | { readonly kind: "statement" }
  | { readonly kind: "done"; readonly outcome: Outcome };

export async function settle(work: () => Promise<unknown>): Promise<Outcome> {
  try {
    return { value: await work() };
  } catch (error) {
    if (error instanceof TooManyRows) return { hasTooManyRows: true };
    if (!(error instanceof WirecubeError)) return { failure: error instanceof Error ? error : new Error(`${error}`) };
    return { refusal: { code: error.code, message: error.message, place: error.place } };
  }
}

export function unwrap(outcome: Outcome): unknown {
  if ("value" in outcome) return outcome.value;
  if ("hasTooManyRows" in outcome) throw new TooManyRows();
  if ("failure" in outcome) throw outcome.failure;
  throw new WirecubeError(outcome.refusal.code, outcome.refusal.message, outcome.refusal.place);
}
