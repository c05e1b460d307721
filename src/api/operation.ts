import type { TSchema } from "typebox";
import type { Field } from "./fields.js";
import type { MediaFormat } from "./media-types.js";
import type { Route } from "./request.js";
import type { Role } from "./roles.js";

/** One thing that a warehouse can be asked. Its route, its OpenAPI entry, its remote call and its types follow from this. */
export interface Operation {
  readonly route: Route;
  /** The least role that may use it. */
  readonly role: Role | "anyone";
  readonly summary: string;
  /** A field `author` is the user's name by default, and on a server with tokens always the token's. */
  readonly input?: Readonly<Record<string, Field<unknown>>>;
  readonly body?: "file" | "optional" | "large";
  /** The reply as JSON. */
  readonly output?: TSchema;
  /** Reads that JSON, where it holds integers that may be too wide for a number. */
  revive?(json: string): unknown;
  /** The other formats that the reply can have. */
  readonly formats?: readonly MediaFormat[];
  /** For an output that goes as its own bytes. */
  readonly serialized?: { deserialize(bytes: Uint8Array): { serialize(): Uint8Array } };
  readonly status?: number;
}

/** Keeps each declaration's exact type. */
export const operations = <const Table extends Record<string, Operation>>(table: Table) => table;
