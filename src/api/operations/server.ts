import { Type } from "typebox";
import { Name } from "../fields.js";
import { operations } from "../operation.js";
import { ROLES } from "../roles.js";
import { Bool, Int, List, Optional, OrNull, Str, Struct, Time } from "../schemas.js";

const Known = OrNull(Int);
const Source = Struct("Source", {
  id: Str,
  kind: Type.Enum(["interface", "pdump", "telemetry", "watch", "collect"]),
  status: Type.Enum(["idle", "running"]),
  /** When it last started or ended. */
  since: OrNull(Time),
  /** Why the last run ended. */
  reason: OrNull(Str),
  failed: Bool,
  /** The one that is being written or read. */
  file: OrNull(Str),
  loads: Int,
  interfaces: List(
    Struct("SourceInterface", {
      interface: Str,
      packets: Known,
      received: Known,
      dropped: Known,
      ringFull: Known,
      /** A collector lists its exporters, and then its socket. It counts datagrams, and these. */
      flows: Optional(Int),
      malformed: Optional(Int),
      refused: Optional(Int),
    }),
  ),
});

/** All that a source does is declared where the server is started. */
const ON_SOURCE = { role: "admin", input: { id: Name }, output: Source } as const;

export const SERVER = operations({
  health: {
    route: "GET /health",
    role: "anyone",
    summary: "Whether the server is ready",
    output: Struct("Health", { status: Str }),
  },
  session: {
    route: "GET /session",
    role: "anyone",
    summary: "The name and role of the request's token; no role if it needs one",
    output: Struct("Session", { name: OrNull(Str), role: OrNull(Type.Enum([...ROLES])) }),
  },
  listSources: { route: "GET /sources", role: "read", summary: "The capture sources", output: List(Source) },
  source: { ...ON_SOURCE, route: "GET /sources/:id", role: "read", summary: "A source's status" },
  startSource: { ...ON_SOURCE, route: "POST /sources/:id/start", summary: "Start a source, and wait until it records" },
  stopSource: {
    ...ON_SOURCE,
    route: "POST /sources/:id/stop",
    summary: "Stop a source, and wait until all that it holds is stored",
  },
  exitSource: {
    ...ON_SOURCE,
    route: "DELETE /sources/:id",
    summary: "Stop a source, and remove it until the server is next started",
  },
});
