// What the page sends and gets, as the operations declare it.

import type { Input, OperationName, Operations, Output } from "../../../src/api/index.js";
import type { SqlResult } from "../../../src/index.js";

export type { Role } from "../../../src/api/roles.js";
export type { AllocationPolicy, Place } from "../../../src/index.js";

/** JSON has a wide integer, and a time, as a string. */
type Json<Value> = Value extends bigint | Date
  ? string
  : Value extends SqlResult
    ? Pick<SqlResult, "columns"> & { readonly rows: readonly Readonly<Record<string, unknown>>[] }
    : Value extends object
      ? { readonly [Key in keyof Value]: Json<Value[Key]> }
      : Value;
type Result<Name extends OperationName> = Json<Output<Name>>;
type Names = { [Name in OperationName as Operations[Name]["route"]]: Name };

export type Route = keyof Names;
export type Sent<Of extends Route> = Input<Names[Of]>;
export type Reply<Of extends Route> = Result<Names[Of]>;

export type Session = Result<"session">;
export type About = Result<"about">;
export type Source = Result<"source">;
export type Load = Result<"load">;
export type LoadReport = Result<"ingest">;
export type Cube = Result<"cube">;
export type Dimension = Result<"dimension">;
export type Measure = Result<"measures">[number];
export type MemberPage = Result<"members">;
export type Rows = Result<"sql">;
export type CellSet = Extract<Result<"mdx">, { axes: unknown }>;
export type Cell = CellSet["cells"][number];
export type Member = CellSet["axes"][number]["positions"][number][number];
export type Scenario = Result<"scenario">;
export type Edit = Extract<Input<"edit">["edits"][number], { measure: string }>;
export type AppliedEdit = Result<"edits">[number];
export type ChangeReport = Result<"edit">;
export type LogEntry = Result<"log">[number];
export type Headroom = Result<"headroom">;
export type HeadroomRow = Headroom["links"][number];
export type LinkLoad = HeadroomRow["actuals"];
export type PacketProfile = Result<"profile">;
