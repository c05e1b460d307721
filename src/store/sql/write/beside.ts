import type { Tables } from "../engine.js";
import type { LoadStats } from "../load-stats.js";
import type { RecentLoads } from "./recent-loads.js";

/** The loads that a new one comes beside. */
export interface Beside {
  /** Asked for only when a search is needed. */
  readonly tables: () => Promise<Tables>;
  readonly stats: LoadStats;
  readonly recent: RecentLoads;
}
