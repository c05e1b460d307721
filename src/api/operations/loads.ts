import { Type } from "typebox";
import { INGEST_CHOICES } from "../../ingest/check-options.js";
import { loadFromJson } from "../../ingest/load.js";
import { choice, Flag, optional, Text, Texts, WholeNumber } from "../fields.js";
import { operations } from "../operation.js";
import { Amount, Bool, Int, List, Optional, OrNull, Str, Strs, Struct, Time } from "../schemas.js";

const LOAD = {
  id: Int,
  name: Str,
  format: Str,
  sensors: Strs,
  interfaces: Strs,
  records: OrNull(Int),
  packets: Amount,
  bytes: Amount,
  twoSided: Bool,
  bytesOf: OrNull(Type.Enum(["frame", "ip"])),
  from: OrNull(Time),
  to: OrNull(Time),
  dropped: OrNull(Amount),
  undecoded: Int,
  continues: OrNull(Int),
  warnings: Strs,
  loadedAt: Time,
};
const Load = Struct("Load", LOAD);

const DateOrder = optional(choice(INGEST_CHOICES.dateOrder));
const Modified = Type.String({
  pattern: "^-?[0-9]{1,11}(\\.[0-9]+)?$",
  description: "The file's date, in seconds since 1970",
});
const INGEST_OPTIONS = {
  name: Text,
  as: optional(choice(INGEST_CHOICES.as)),
  sensor: Text,
  interface: Text,
  direction: optional(choice(INGEST_CHOICES.direction)),
  home: Texts,
  excerpt: Flag,
  interval: Text,
  samplingRate: optional(WholeNumber),
  "sampling-rate": optional(WholeNumber),
  time: Text,
  timezone: Text,
  dateOrder: DateOrder,
  "date-order": DateOrder,
  decimal: optional(choice(INGEST_CHOICES.decimal)),
  encoding: Text,
  cumulative: Flag,
  unit: Text,
  from: Text,
  to: Text,
  path: Text,
  decapsulate: Flag,
  sketches: Flag,
  modified: optional({ ...WholeNumber, schema: Modified }),
};

const PAGE = { after: optional(WholeNumber), before: optional(WholeNumber), limit: optional(WholeNumber) };

const READ = { role: "read", revive: loadFromJson } as const;
const CHANGE = { role: "admin", revive: loadFromJson } as const;

export const LOADS = operations({
  listLoads: {
    ...READ,
    route: "GET /loads",
    summary: "The loads, oldest first: all, or a page of them",
    input: PAGE,
    output: List(Load),
  },
  load: { ...READ, route: "GET /loads/:id", summary: "One load", input: { id: WholeNumber }, output: Load },
  removeLoad: {
    ...CHANGE,
    route: "DELETE /loads/:id",
    summary: "Remove a load",
    input: { id: WholeNumber, rebase: Flag, author: Text },
    output: Struct("Removal", { ...LOAD, rebased: Strs, note: Optional(Str) }),
  },
  ingest: {
    ...CHANGE,
    route: "POST /loads",
    summary: "Load a capture or a table",
    input: INGEST_OPTIONS,
    body: "file",
    output: Struct("LoadReport", { ...LOAD, skipped: Bool, unapplied: Optional(Str) }),
  },
});
