// The API's replies. Most are the library's own types, but for wide integers, which JSON has as strings.
import type * as library from "../../../src/index.js";

export type {
  AllocationPolicy,
  AppliedEdit,
  CellSetMember as Member,
  ChangeReport,
  CubeDescription as Cube,
  Edit,
  Headroom,
  HeadroomRow,
  LinkLoad,
  LogEntry,
  MemberPage,
  PacketProfile,
  Place,
  ScenarioSummary as Scenario,
} from "../../../src/index.js";

export type Dimension = library.CubeDescription["dimensions"][number];
export type Measure = library.CubeDescription["measures"][number];
export type Role = "read" | "plan" | "admin";

export interface Session {
  readonly name: string | null;
  /** Null where the server asks for a token and has been given no good one. */
  readonly role: Role | null;
}

export interface About {
  readonly version: string;
  readonly settings: library.WarehouseSettings;
  readonly lastLoad: number;
  readonly loads: number;
  readonly twoSidedSensors: readonly string[];
}

export interface Cell {
  readonly value: number | string | boolean | null;
  readonly formatted: string;
}

export interface CellSet {
  readonly axes: readonly library.CellSetAxis[];
  readonly cells: readonly Cell[];
  readonly notes?: readonly string[];
}

export interface Rows {
  readonly columns: readonly library.SqlColumn[];
  readonly rows: readonly Readonly<Record<string, unknown>>[];
}

export interface Load extends Omit<library.Load, "packets" | "bytes" | "dropped"> {
  readonly packets: number | string;
  readonly bytes: number | string;
  readonly dropped: number | string | null;
  readonly skipped?: boolean;
  readonly unapplied?: string;
}
