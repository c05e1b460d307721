import type { ScenarioEvent } from "../allocation/history.js";
import type { Snapshot } from "../allocation/step.js";
import type { Names } from "../cube/dimension.js";
import type { Key } from "../cube/keys.js";
import type { Model } from "../cube/model.js";
import type { WarehouseSettings } from "../cube/settings.js";
import type { Load } from "../ingest/load.js";
import type { LoadStore } from "../ingest/load-writer.js";
import type { Actuals } from "./actuals.js";
import type { Contents, Properties, StoredToken } from "./contents.js";
import type { LoadPage } from "./sql/load-records.js";
import type { MergeStep } from "./sql/merge/policy.js";
import type { SqlResult } from "./sql-result.js";

/** The settings apply when the warehouse is created. Given for one that exists, they must be its own. */
export interface OpenOptions extends Partial<WarehouseSettings> {
  /** Whether to create a warehouse that does not exist; true by default. */
  readonly create?: boolean;
  /** The bytes of memory that the engine may use before it spills to disk; by default 80% of the machine's. ClickHouse has its own limits. */
  readonly memoryLimit?: number;
  /** Told of trouble that fails no call, such as space that cannot be freed. By default it goes to `process.emitWarning`. */
  readonly onWarning?: (warning: string) => void;
}

export const emitWarning = (warning: string) => process.emitWarning(warning, "WirecubeWarning");

/** Runs the step that makes a change to stored loads visible, at a moment when no statement is between two reads. */
export type Publisher = (commit: () => Promise<void>) => Promise<void>;

/** Takes a result piece by piece; an empty one as one piece with no rows. The query waits for it. */
export type RowConsumer = (piece: SqlResult) => void | Promise<void>;

export interface SelectOptions {
  readonly signal: AbortSignal;
  /** The caller wants no more rows than this, so the engine need not work out the rest. */
  readonly enough?: number;
}

/**
 * All that the rest of Wirecube knows of an engine. No method exposes a transaction: a load becomes visible when the
 * last load's id moves, and each change to a scenario is one appended event.
 */
export interface Store extends LoadStore {
  readonly model: Model;
  actuals(): Actuals;
  /** Runs a user's one read-only SELECT over the public views. From its first piece on, no change affects it. */
  select(statement: string, snapshot: Snapshot, consume: RowConsumer, options: SelectOptions): Promise<void>;

  loads(page: LoadPage): Promise<Load[]>;
  /** The newest load that holds only what was added to this one's file. */
  sequelOf(id: number): Promise<number | undefined>;
  /**
   * Takes one step, whole or not at all. No load may change meanwhile. The rows that it replaces stay readable until
   * `readsEnded` has waited for the reads that are under way.
   */
  merge(step: MergeStep, readsEnded: () => Promise<unknown>): Promise<void>;
  /**
   * Removes a load, together with appending the events that `replan` gives by scenario, or does neither. `replan` sees
   * the actuals without the load. No other load or scenario may change meanwhile.
   */
  removeLoad(
    id: number,
    replan: (actuals: Actuals) => Promise<Map<string, ScenarioEvent>>,
    publish: Publisher,
  ): Promise<void>;
  /** Sums the cells before the time over their addresses, all or nothing. No load may change meanwhile. */
  expireAddresses(before: Key, publish: Publisher, signal?: AbortSignal): Promise<void>;
  /** Gives the room of deleted rows back to the disk, where the engine does not by itself. No load may change meanwhile. */
  reclaimSpace(): Promise<void>;

  /** Numbers the names of links that only a plan has. No load may change meanwhile. */
  addNames(names: Names): Promise<void>;

  /** By scenario name, oldest first. */
  scenarioEvents(): Promise<Map<string, ScenarioEvent[]>>;
  appendEvent(scenario: string, event: ScenarioEvent): Promise<void>;
  dropScenario(scenario: string): Promise<void>;
  amountIds(): Promise<number[]>;

  /** Replaces all that the catalog has. `listsCapacities` says that their links take the place of format 1's capacities. */
  setProperties(properties: Properties, listsCapacities?: boolean): Promise<void>;

  /** Oldest first. */
  tokens(): Promise<StoredToken[]>;
  /** Adds a token, or replaces the one with its hash. */
  saveToken(token: StoredToken): Promise<void>;

  /** The bytes of a warehouse file that holds everything as it stands. */
  copy(signal?: AbortSignal): AsyncIterable<Uint8Array>;
  /** Gives `use` everything as it stands, while other work goes on. */
  withContents(use: (contents: Contents) => Promise<void>, signal?: AbortSignal): Promise<void>;
  /** Takes in another store's contents, whole or not at all. It must be empty, and have the same settings. */
  fill(contents: Contents): Promise<void>;

  close(): Promise<void>;
}
