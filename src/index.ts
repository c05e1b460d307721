export type { AppliedEdit, Edit, EditReport } from "./allocation/edit.js";
export type { LogEntry } from "./allocation/history.js";
export { AllocationPolicy } from "./allocation/policy.js";
export type { Amount } from "./cube/cell-request.js";
export type { Estimate } from "./cube/samples.js";
export type { WarehouseSettings } from "./cube/settings.js";
export { type ErrorCode, type Place, WirecubeError } from "./errors.js";
export type { IngestRequest as IngestOptions, IngestSource } from "./ingest/ingest.js";
export type { Load, LoadReport } from "./ingest/load.js";
export type { SqlColumn, SqlResult, SqlValue } from "./store/sql-result.js";
export type { LinkCapacity } from "./warehouse/capacities.js";
export {
  type Cell,
  CellSet,
  type CellSetAxis,
  type CellSetMember,
  type CellValue,
  type SetValueOptions,
} from "./warehouse/cell-set.js";
export type { Diff, DiffOptions, DiffRow } from "./warehouse/diff.js";
export type { ExportOptions } from "./warehouse/export.js";
export type { FlowComparison, FlowSketchOptions } from "./warehouse/flows.js";
export type { Headroom, HeadroomOptions, HeadroomRow } from "./warehouse/headroom.js";
export type { LinkLoad } from "./warehouse/link-loads.js";
export type { CubeDescription, MemberPage, MemberSearch } from "./warehouse/metadata.js";
export type { PacketProfile } from "./warehouse/packet-profile.js";
export type { Removal, RemovalOptions } from "./warehouse/remove-load.js";
export type { ActionOptions, ChangeReport, EditOptions, MdxResult } from "./warehouse/results.js";
export type { Expiry, ExpiryOptions } from "./warehouse/retention.js";
export { Scenario, type ScenarioSummary } from "./warehouse/scenario.js";
export type { Scenarios } from "./warehouse/scenarios.js";
export type { ComparisonOptions, Sketches, Slice } from "./warehouse/sketches.js";
export { type QueryOptions, Warehouse, type WarehouseOptions } from "./warehouse/warehouse.js";
