import { QueryClient } from "@tanstack/react-query";

export const cache = new QueryClient({
  // The server may well be reachable while the browser takes itself to be offline.
  defaultOptions: { queries: { retry: false, networkMode: "always" }, mutations: { networkMode: "always" } },
});

/** Reads the loads and scenarios again. Every answer that depends on one that has changed then follows. */
export function refreshState(): Promise<void> {
  return cache.invalidateQueries({ queryKey: ["state"] });
}
