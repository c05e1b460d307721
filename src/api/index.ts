// The contract between the service and its clients. Import only types from here where start-up time matters.

import type { Static, TSchema } from "typebox";
import type { Field } from "./fields.js";
import { CUBES } from "./operations/cubes.js";
import { LISTS } from "./operations/lists.js";
import { LOADS } from "./operations/loads.js";
import { MAINTENANCE } from "./operations/maintenance.js";
import { QUERIES } from "./operations/queries.js";
import { REPORTS } from "./operations/reports.js";
import { SCENARIOS } from "./operations/scenarios.js";
import { SERVER } from "./operations/server.js";
import type { DeepReadonly } from "./schemas.js";

export const OPERATIONS = {
  ...SERVER,
  ...LISTS,
  ...MAINTENANCE,
  ...QUERIES,
  ...CUBES,
  ...SCENARIOS,
  ...REPORTS,
  ...LOADS,
};

export type Operations = typeof OPERATIONS;
export type OperationName = keyof Operations;
/** These concern a running server, not its warehouse. */
export type ServerOperationName = keyof typeof SERVER;

type ValueOf<Of> = Of extends Field<infer Value> ? Value : never;
type Values<Fields> = { [Key in keyof Fields]?: ValueOf<Fields[Key]> } & {
  [Key in keyof Fields as undefined extends ValueOf<Fields[Key]> ? never : Key]: ValueOf<Fields[Key]>;
};

export type Input<Name extends OperationName> = Operations[Name] extends { input: infer Fields }
  ? Values<Fields>
  : object;

export type Output<Name extends OperationName> = Operations[Name] extends { output: infer Schema extends TSchema }
  ? DeepReadonly<Static<Schema>>
  : Operations[Name] extends { serialized: { deserialize(bytes: Uint8Array): infer Value } }
    ? Value
    : unknown;

export type Handlers<Names extends OperationName> = {
  [Name in Names]: (input: Input<Name> & { readonly signal?: AbortSignal }) => Promise<Output<Name>>;
};
