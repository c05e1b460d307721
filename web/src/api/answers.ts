import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useWorkspace } from "../state/workspace.js";
import { call } from "./client.js";
import type { CellSet, Reply, Route, Sent } from "./types.js";

interface FetchOptions {
  readonly isEnabled?: boolean;
  /** Shows the answer before while the next is on its way. */
  readonly keepsPrevious?: boolean;
}

/** Changes whenever any answer may have. */
export function useStamp(): string {
  const { about, scenario } = useWorkspace();
  return JSON.stringify([
    about.lastLoad,
    about.loads,
    about.revision,
    scenario?.name,
    scenario?.createdAt,
    scenario?.version,
  ]);
}

export function useAnswer<Of extends Route>(
  route: Of,
  input: Sent<Of>,
  { isEnabled, keepsPrevious }: FetchOptions = {},
): UseQueryResult<Reply<Of>> {
  return useQuery<Reply<Of>>({
    queryKey: ["answer", useStamp(), route, input],
    queryFn: ({ signal }) => call(route, input, { signal }),
    enabled: isEnabled,
    staleTime: 30_000,
    gcTime: 60_000,
    structuralSharing: false,
    placeholderData: keepsPrevious ? keepPreviousData : undefined,
  });
}

/** Runs a SELECT in the page's scenario, once there is one to run. */
export function useMdx(statement: string | undefined, options: FetchOptions = {}): UseQueryResult<CellSet> {
  const scenario = useWorkspace().scenario?.name;
  const answer = useAnswer(
    "POST /mdx",
    { statement: statement ?? "", scenario },
    { ...options, isEnabled: statement !== undefined },
  );
  return answer as UseQueryResult<CellSet>;
}
