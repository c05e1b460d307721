import { createContext, use } from "react";
import type { About, Cube, Role, Scenario, Session } from "../api/types.js";

/** What every view works within. */
export interface Workspace {
  readonly session: Session;
  readonly about: About;
  readonly cubes: readonly Cube[];
  readonly scenarios: readonly Scenario[];
  /** Undefined on the actuals. */
  readonly scenario: Scenario | undefined;
}

const RANKS = { read: 0, plan: 1, admin: 2 };

export const WorkspaceContext = createContext<Workspace | undefined>(undefined);

export function useWorkspace(): Workspace {
  const workspace = use(WorkspaceContext);
  if (workspace === undefined) throw new Error("A view was shown outside the workspace");
  return workspace;
}

export function useMay(needed: Role): boolean {
  return RANKS[useWorkspace().session.role ?? "read"] >= RANKS[needed];
}
