import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import { type TProperties, type TSchema, Type } from "typebox";
import type { Role } from "../warehouse/tokens.js";
import type { MediaFormat } from "./media-types.js";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

/** For the OpenAPI document. */
export interface Description {
  readonly summary: string;
  /** The reply as JSON. */
  readonly json?: TSchema;
  /** The other formats that it can have. */
  readonly formats?: readonly MediaFormat[];
  readonly status?: number;
  readonly takesFile?: boolean;
}

declare module "fastify" {
  interface FastifyContextConfig {
    description?: Description;
  }
}

/** A route's options: the least role that may use it, what it does, and what it takes. */
export function route<Takes extends Partial<Record<"params" | "querystring" | "body", TSchema>>>(
  role: Role | "anyone",
  description: Description,
  takes = {} as Takes,
) {
  return { config: { role, description }, schema: takes };
}

/** A misspelled field is refused. Passed over, it would change the answer unseen. */
export function Fields<Properties extends TProperties>(properties: Properties) {
  return Type.Object(properties, { additionalProperties: false });
}

export const Text = Type.Optional(Type.String());

/** In a path or a query string, where all is text. */
export const WholeNumber = Type.String({ pattern: "^[0-9]{1,9}$" });

/** In a query string. Present with no value counts as true. */
export const Flag = Type.Optional(Type.Enum(["", "true", "1", "false", "0"]));
export const isSet = (flag: string | undefined) => flag === "" || flag === "true" || flag === "1";

/** In a query string, where a name may be repeated. */
export const Texts = Type.Optional(Type.Union([Type.String(), Type.Array(Type.String())]));

/** The fields of any request that changes a scenario. */
export const ACTION_FIELDS = { version: Type.Optional(Type.Integer()), author: Text, note: Text };
export const EDIT_FIELDS = { ...ACTION_FIELDS, dryRun: Type.Optional(Type.Boolean()) };

/** The author is the token's name, whatever the request says. It is never the user that the server runs as. */
export function fromClient<Given extends { readonly author?: string }>(given: Given, reply: FastifyReply) {
  return { ...given, author: reply.request.client?.name ?? given.author ?? "anonymous", signal: cancellation(reply) };
}

/** A field that may be left out or null. */
export function Maybe<Schema extends TSchema>(schema: Schema) {
  return Type.Optional(Type.Union([Type.Null(), schema]));
}

/** Aborts when the client goes away before it has its answer. */
export function cancellation({ raw }: FastifyReply): AbortSignal {
  if (raw.destroyed) return AbortSignal.abort();
  const controller = new AbortController();
  raw.once("close", () => raw.writableFinished || controller.abort());
  return controller.signal;
}
