// The parts that operations' outputs are made of.

import { type TProperties, type TSchema, Type } from "typebox";
import type { Unit } from "../cube/measures.js";
import type { SqlResult } from "../store/sql-result.js";

/** Read-only to any depth, as the service's values are. */
export type DeepReadonly<Value> = Value extends Date | SqlResult
  ? Value
  : Value extends object
    ? { readonly [Key in keyof Value]: DeepReadonly<Value[Key]> }
    : Value;

export const { Array: List, Optional } = Type;

/** No other field is allowed. In an input, a misspelled one would change the answer unseen. */
export const Struct = <Properties extends TProperties>(title: string | undefined, properties: Properties) =>
  Type.Object(properties, { ...(title && { title }), additionalProperties: false });
export const OrNull = <Schema extends TSchema>(schema: Schema) => Type.Union([schema, Type.Null()]);

export const [Str, Int, Num, Bool] = [Type.String(), Type.Integer(), Type.Number(), Type.Boolean()];
export const Strs = List(Str);
export const Time = Type.String({ description: "ISO 8601, in UTC" });
export const Amount = Type.Unsafe<number | bigint>(
  Type.Union([Num, Str], { description: "An integer past 2^53 is a string" }),
);
export const Value = Type.Unsafe<number | bigint | string | boolean | null>(Type.Union([Num, Str, Bool, Type.Null()]));

export const NAMED = { name: Str, uniqueName: Str };
export const MEMBER = { ...NAMED, caption: Str, level: Str };
export const Member = Struct("Member", MEMBER);

export const LINK_NAMES = { sensor: Str, interface: Str, caption: Str };
export const EDIT_TOTALS = { cells: Int, before: Num, after: Num };
export const LinkChanges = List(Struct("LinkChange", { ...LINK_NAMES, before: Num, after: Num }));
export const EditReports = List(
  Struct("EditReport", { ...EDIT_TOTALS, measure: Str, unit: Type.Unsafe<Unit>(Str), links: LinkChanges }),
);
export const ChangeReport = Struct("ChangeReport", {
  edits: EditReports,
  warnings: Strs,
  version: Int,
});

export const ErrorReply = Struct("Failure", {
  error: Struct("Error", { code: Str, message: Str, line: Optional(Int), column: Optional(Int) }),
});
