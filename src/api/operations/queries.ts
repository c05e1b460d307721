import { Type } from "typebox";
import type { SqlResult } from "../../store/sql-result.js";
import { ACTION, choice, DryRun, Name, Text, TextOrNull } from "../fields.js";
import { EXPORT_FORMATS } from "../media-types.js";
import { operations } from "../operation.js";
import { resultFromJson } from "../revive.js";
import { ChangeReport, List, Member, Optional, Str, Strs, Struct, Value } from "../schemas.js";

const Rows = Type.Unsafe<SqlResult>(
  Struct("Rows", {
    columns: List(Struct("Column", { name: Str, type: Str })),
    rows: List(Type.Object({}, { additionalProperties: true })),
  }),
);
const CellSet = Struct("CellSet", {
  axes: List(Struct("Axis", { name: Str, positions: List(List(Member)) })),
  cells: List(Struct("Cell", { value: Value, formatted: Str })),
  notes: Optional(Strs),
});

const QUERY = { role: "read", formats: ["csv", "arrow", "xlsx"], revive: resultFromJson } as const;
const STATEMENT = { statement: Name, scenario: TextOrNull };

export const QUERIES = operations({
  sql: { ...QUERY, route: "POST /sql", summary: "Run one SELECT over the views", input: STATEMENT, output: Rows },
  mdx: {
    ...QUERY,
    route: "POST /mdx",
    summary: "Run a SELECT, a DRILLTHROUGH or, with the role plan, an UPDATE CUBE",
    input: { ...STATEMENT, ...ACTION, dryRun: DryRun },
    output: Type.Union([CellSet, Rows, ChangeReport]),
  },
  export: {
    route: "GET /export",
    role: "read",
    summary: "Every atomic cell",
    input: { format: choice(EXPORT_FORMATS), scenario: Text, cube: Text },
    formats: EXPORT_FORMATS,
  },
});
