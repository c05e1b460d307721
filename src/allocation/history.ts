import { keyedJson } from "../cube/keys.js";
import type { AppliedEdit } from "./edit.js";
import type { Snapshot, Step } from "./step.js";

/** One statement's edits. Undo and redo move by these. */
export interface Change {
  readonly edits: readonly AppliedEdit[];
  readonly steps: readonly Step[];
}

export type Action =
  | { readonly kind: "create"; readonly from?: string; readonly lastLoad: number; readonly changes: readonly Change[] }
  | { readonly kind: "edit"; readonly change: Change }
  | { readonly kind: "undo" | "redo" }
  | { readonly kind: "rebase"; readonly lastLoad: number; readonly changes: readonly Change[] };

/** A scenario is stored as its events. Each action is one appended record, so it needs no transaction. */
export type ScenarioEvent = Action & {
  /** Counts from 1. */
  readonly version: number;
  readonly time: string;
  readonly author: string;
  readonly note?: string;
};

/** Who did what to a scenario, when and why. */
export interface LogEntry {
  readonly version: number;
  readonly time: string;
  readonly author: string;
  readonly note: string | null;
  readonly action: "create" | "edit" | "undo" | "redo" | "rebase";
  /** Those that were copied, made, undone, redone or run again. */
  readonly edits: readonly AppliedEdit[];
}

export interface ScenarioState {
  readonly name: string;
  readonly from?: string;
  readonly log: readonly LogEntry[];
  readonly lastLoad: number;
  readonly changes: readonly Change[];
  /** The next to be redone is last. */
  readonly undone: readonly Change[];
}

export function emptyState(name: string): ScenarioState {
  return { name, log: [], lastLoad: 0, changes: [], undone: [] };
}

function effectOf(
  { changes, undone }: ScenarioState,
  action: Action,
): [Partial<ScenarioState>, concerned: readonly Change[]] {
  switch (action.kind) {
    case "create":
      return [{ from: action.from, lastLoad: action.lastLoad, changes: action.changes }, action.changes];
    case "edit":
      return [{ changes: [...changes, action.change], undone: [] }, [action.change]];
    case "undo":
      return [{ changes: changes.slice(0, -1), undone: [...undone, ...changes.slice(-1)] }, changes.slice(-1)];
    case "redo":
      return [{ changes: [...changes, ...undone.slice(-1)], undone: undone.slice(0, -1) }, undone.slice(-1)];
    case "rebase":
      // The steps of undone changes were worked out on the old actuals.
      return [{ lastLoad: action.lastLoad, changes: action.changes, undone: [] }, action.changes];
  }
}

export function applyEvent(state: ScenarioState, event: ScenarioEvent): ScenarioState {
  const [changed, concerned] = effectOf(state, event);
  const { version, time, author, note = null, kind: action } = event;
  return {
    ...state,
    ...changed,
    log: [...state.log, { version, time, author, note, action, edits: concerned.flatMap(({ edits }) => edits) }],
  };
}

export function versionOf(state: ScenarioState): number {
  return state.log.length;
}

export function snapshotOf({ lastLoad, changes }: Pick<ScenarioState, "lastLoad" | "changes">): Required<Snapshot> {
  return { lastLoad, steps: changes.flatMap((change) => change.steps) };
}

/** The ids of the stored amounts that the changes need. */
export function amountIds(changes: readonly Pick<Change, "steps">[]): number[] {
  return changes.flatMap(({ steps }) => steps.flatMap((step) => (step.kind === "amounts" ? step.id : [])));
}

export const eventToJson: (event: ScenarioEvent) => string = keyedJson;

/** The only keys in an event are the ends of ranges. */
export function eventFromJson(json: string): ScenarioEvent {
  return JSON.parse(json, (key, value: string) => (key === "first" || key === "last" ? BigInt(value) : value));
}
