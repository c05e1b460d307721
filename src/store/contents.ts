import type { ScenarioEvent } from "../allocation/history.js";
import type { Lists } from "../cube/groups/lists.js";
import type { StoredValue } from "./sql/engine.js";

export interface StoredToken {
  readonly name: string;
  readonly role: string;
  readonly hash: string;
  readonly createdAt: string;
  readonly revokedAt: string | null;
}

/** What users have set for the whole warehouse, and may change. It is stored as JSON. */
export interface Properties extends Lists {
  /** The age past which a server drops addresses, such as `90d`. */
  readonly keepAddresses?: string;
  /** Counts the changes to these, so that a client can tell when its answers are stale. */
  readonly revision?: number;
}

/** Some rows of one of the common tables. Times are in seconds since 1970. */
export interface TablePiece {
  readonly table: string;
  /** In the table's order. */
  readonly columns: readonly (readonly StoredValue[])[];
}

export type Capacity = readonly [sensor: number, link: number, bitsPerSecond: number];

/** All that a warehouse holds, in a form that no engine owns. */
export interface Contents {
  readonly lastLoad: number;
  readonly events: ReadonlyMap<string, readonly ScenarioEvent[]>;
  readonly tokens: readonly StoredToken[];
  readonly capacities: readonly Capacity[];
  readonly properties: Properties;
  readonly pieces: AsyncIterable<TablePiece>;
}
