import type { WarehouseSettings } from "../../cube/settings.js";
import type { Capacity, Properties, StoredToken } from "../contents.js";
import type { Deletion } from "./dialect.js";

export interface Header {
  readonly formatVersion: number;
  readonly settings: WarehouseSettings;
  readonly cluster?: string;
  readonly shards: number;
}

interface Checkpoint
  extends Pick<
    JournalState,
    "header" | "lastWrite" | "lastLoad" | "orderedThrough" | "sweptThrough" | "deletions" | "properties"
  > {
  readonly uncommitted: readonly number[];
  readonly events: readonly [string, string[]][];
  readonly tokens: readonly [string, StoredToken][];
  readonly capacities: readonly [string, Capacity][];
}

/** What the journal holds, as JSON. */
export type Entry =
  | ({ readonly kind: "header" } & Header)
  /** Its number in the journal is the `write_id` of the change that begins. */
  | { readonly kind: "begin" }
  | {
      readonly kind: "commit";
      readonly write: number;
      readonly lastLoad: number;
      readonly deletions: readonly Deletion[];
      readonly with: readonly Entry[];
    }
  /** Every shard has been told to drop, or has dropped, what the changes up to this one deleted or abandoned. */
  | { readonly kind: "ordered" | "swept"; readonly write: number }
  /** Takes the place of an entry that may or may not have been stored. */
  | { readonly kind: "nothing" }
  | { readonly kind: "event"; readonly scenario: string; readonly event: string }
  | { readonly kind: "drop"; readonly scenario: string }
  | { readonly kind: "properties"; readonly properties: Properties; readonly listsCapacities?: boolean }
  /** What all entries before it come to, so that those need not be read. */
  | { readonly kind: "checkpoint"; readonly state: Checkpoint }
  | { readonly kind: "token"; readonly token: StoredToken }
  | {
      readonly kind: "capacity";
      readonly links: readonly (readonly [number, number])[];
      readonly bitsPerSecond: number | null;
    };

/** What the journal's entries come to. */
export class JournalState {
  header: Header | undefined;
  lastWrite = 0;
  lastLoad = 0;
  orderedThrough = 0;
  sweptThrough = 0;
  /** An id stays here for good, since an insert that was on its way may land at any time. */
  uncommitted = new Set<number>();
  deletions: readonly Deletion[] = [];
  properties: Properties = {};
  events = new Map<string, string[]>();
  tokens = new Map<string, StoredToken>();
  capacities = new Map<string, Capacity>();

  checkpoint(): Entry {
    const { uncommitted, events, tokens, capacities } = this;
    const lists = {
      uncommitted: [...uncommitted],
      events: [...events],
      tokens: [...tokens],
      capacities: [...capacities],
    };
    return { kind: "checkpoint", state: { ...this, ...lists } };
  }

  apply(entry: Entry, number: number): void {
    switch (entry.kind) {
      case "header":
        this.header = entry;
        break;
      case "begin":
        this.uncommitted.add(number);
        break;
      case "commit":
        this.uncommitted.delete(entry.write);
        this.lastWrite = entry.write;
        this.lastLoad = entry.lastLoad;
        this.deletions = [...this.deletions, ...entry.deletions];
        for (const part of entry.with) this.apply(part, number);
        break;
      case "ordered":
        this.orderedThrough = entry.write;
        break;
      case "swept":
        this.sweptThrough = entry.write;
        this.deletions = this.deletions.filter(({ write }) => write > entry.write);
        break;
      case "event":
        if (!this.events.get(entry.scenario)?.push(entry.event)) this.events.set(entry.scenario, [entry.event]);
        break;
      case "drop":
        this.events.delete(entry.scenario);
        break;
      case "properties":
        this.properties = entry.properties;
        if (entry.listsCapacities) this.capacities.clear();
        break;
      case "checkpoint":
        Object.assign(this, entry.state, {
          uncommitted: new Set(entry.state.uncommitted),
          events: new Map(entry.state.events),
          tokens: new Map(entry.state.tokens),
          capacities: new Map(entry.state.capacities),
        });
        break;
      case "token":
        this.tokens.set(entry.token.hash, entry.token);
        break;
      case "capacity":
        for (const link of entry.links) {
          if (entry.bitsPerSecond === null) this.capacities.delete(`${link}`);
          else this.capacities.set(`${link}`, [...link, entry.bitsPerSecond]);
        }
    }
  }
}
