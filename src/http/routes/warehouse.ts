import { Type } from "typebox";
import { parseInstant } from "../../cube/calendar.js";
import { WirecubeError } from "../../errors.js";
import { manifest } from "../../package/manifest.js";
import { EXPORT_FORMATS } from "../../warehouse/encoding/encoder.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import { type Api, cancellation, Fields, route, Text } from "../api.js";
import { CELLS_TRAILER } from "../media-types.js";
import { About, Expiry, Health, Session } from "../replies.js";
import { sendStream } from "../send-stream.js";

const ExportQuery = Fields({ format: Type.Enum(EXPORT_FORMATS), scenario: Text, cube: Text });
const Retention = Fields({
  before: Type.String({ description: "A date or a time in ISO 8601, in UTC unless it says otherwise" }),
  dryRun: Type.Optional(Type.Boolean()),
});

export function warehouseRoutes(api: Api, warehouse: Warehouse): void {
  api.get("/health", route("anyone", { summary: "Whether the server is ready", json: Health }), () => ({
    status: "ok",
  }));

  api.get(
    "/session",
    route("anyone", { summary: "The name and role of the request's token; no role if it needs one", json: Session }),
    ({ client }) => client ?? { name: null, role: null },
  );

  const about = { version: manifest().version, settings: warehouse.settings };
  api.get(
    "/warehouse",
    route("read", { summary: "The release, the settings, and the loads' count and newest number", json: About }),
    async () => ({
      ...about,
      lastLoad: warehouse.lastLoad,
      loads: warehouse.loadCount,
      twoSidedSensors: warehouse.twoSidedSensors,
    }),
  );

  api.get(
    "/export",
    route("read", { summary: "Every atomic cell", formats: EXPORT_FORMATS }, { querystring: ExportQuery }),
    ({ query }, reply) =>
      sendStream(reply, query.format, async (write, signal) => {
        const cells = await warehouse.export(write, { ...query, signal });
        reply.raw.addTrailers({ [CELLS_TRAILER]: `${cells}` });
      }),
  );

  api.get("/backup", route("admin", { summary: "The whole warehouse, as a file", formats: ["bytes"] }), (_, reply) =>
    sendStream(reply, "bytes", (write, signal) => warehouse.backup(write, { signal })),
  );

  api.post(
    "/retention",
    route("admin", { summary: "Drop the addresses of the cells before a time", json: Expiry }, { body: Retention }),
    ({ body: { before, dryRun } }, reply) => {
      const time = parseInstant(before);
      if (time) return warehouse.expireAddresses(time, { dryRun, signal: cancellation(reply) });
      throw new WirecubeError(
        "invalid_argument",
        `before is ${JSON.stringify(before)}. Give a time such as 2026-01-01.`,
      );
    },
  );
}
