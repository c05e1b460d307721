import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useWorkspace } from "../state/workspace.js";
import { type Call, call } from "./client.js";
import type { CellSet } from "./types.js";

interface Asking {
  readonly isEnabled?: boolean;
  /** Shows the answer before while the next is on its way. */
  readonly keepsPrevious?: boolean;
}

/** Changes whenever any answer may have. */
export function useStamp(): string {
  const { about, scenario } = useWorkspace();
  return JSON.stringify([about.lastLoad, about.loads, scenario?.name, scenario?.createdAt, scenario?.version]);
}

export function useAnswer<Reply>(
  path: string,
  options: Call,
  { isEnabled, keepsPrevious }: Asking = {},
): UseQueryResult<Reply> {
  return useQuery<Reply>({
    queryKey: ["answer", useStamp(), path, options],
    queryFn: ({ signal }) => call<Reply>(path, { ...options, signal }),
    enabled: isEnabled,
    staleTime: 30_000,
    gcTime: 60_000,
    structuralSharing: false,
    placeholderData: keepsPrevious ? keepPreviousData : undefined,
  });
}

/** Runs a SELECT in the page's scenario, once there is one to run. */
export function useMdx(statement: string | undefined, asking: Asking = {}): UseQueryResult<CellSet> {
  const scenario = useWorkspace().scenario?.name;
  return useAnswer("mdx", { json: { statement, scenario } }, { ...asking, isEnabled: statement !== undefined });
}
