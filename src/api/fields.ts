// The fields of operations' inputs.
import { type Static, type TSchema, Type } from "typebox";
import { WirecubeError } from "../errors.js";
import type { DeepReadonly } from "./schemas.js";

export interface Field<Value> {
  /** What is sent. */
  readonly schema: TSchema;
  /** For a value that is sent in another form, as any but text is in a path or a query. */
  parse?(sent: never, name: string): Value;
  format?(value: never): unknown;
}

export const field = <Schema extends TSchema>(schema: Schema): Field<DeepReadonly<Static<Schema>>> => ({ schema });

export function optional<Value>(required: Field<Value>): Field<Value | undefined> {
  return { ...required, schema: Type.Optional(required.schema) };
}

export const choice = <Choice extends string>(choices: readonly Choice[]): Field<Choice> => ({
  schema: Type.Enum([...choices]),
});

/** Text that `read` must make sense of. */
export function parsed<Value>(read: (text: string) => Value | undefined, example: string, description?: string) {
  const parse = (text: string, name: string): Value => {
    const value = read(text);
    if (value !== undefined) return value;
    throw new WirecubeError("invalid_argument", `${name} is ${JSON.stringify(text)}. Give ${example}.`);
  };
  return { schema: Type.String(description ? { description } : {}), parse };
}

export const Name = field(Type.String());
export const Text = optional(Name);
export const TextOrNull = optional({
  schema: Type.Union([Type.Null(), Type.String()]),
  parse: (sent: string | null) => sent ?? undefined,
});
export const WholeNumber: Field<number> = { schema: Type.String({ pattern: "^[0-9]{1,9}$" }), parse: Number };

/** In a query. Present with no value counts as true. */
export const Flag = optional({
  schema: Type.Enum(["", "true", "1", "false", "0"]),
  parse: (sent: string) => ["", "true", "1"].includes(sent),
});

/** In a query, where a name may be repeated. */
export const Texts = optional<readonly string[]>({
  schema: Type.Union([Type.String(), Type.Array(Type.String())]),
  parse: (sent: string | string[]) => [sent].flat(),
});

export const DryRun = optional(field(Type.Boolean()));

/** The fields of any operation that changes a scenario. */
export const ACTION = { version: optional(field(Type.Integer())), author: Text, note: Text };
