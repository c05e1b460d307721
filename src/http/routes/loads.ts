import { Type } from "typebox";
import { checkOptions, INGEST_CHOICES } from "../../ingest/check-options.js";
import { loadNumbered } from "../../warehouse/remove-load.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import { type Api, cancellation, Fields, Flag, fromClient, isSet, route, Text, WholeNumber } from "../api.js";
import { Load, LoadReport, Removal } from "../replies.js";
import type { Uploads } from "../uploads.js";

const DateOrder = Type.Optional(Type.Enum(INGEST_CHOICES.dateOrder));
const params = Fields({ id: WholeNumber });

const LoadQuery = Fields({
  name: Text,
  sensor: Text,
  interface: Text,
  direction: Type.Optional(Type.Enum(INGEST_CHOICES.direction)),
  home: Type.Optional(Type.Union([Type.String(), Type.Array(Type.String())])),
  excerpt: Flag,
  interval: Text,
  samplingRate: Type.Optional(WholeNumber),
  "sampling-rate": Type.Optional(WholeNumber),
  time: Text,
  timezone: Text,
  dateOrder: DateOrder,
  "date-order": DateOrder,
  decimal: Type.Optional(Type.Enum(INGEST_CHOICES.decimal)),
  encoding: Text,
  cumulative: Flag,
  sketches: Flag,
  modified: Type.Optional(
    Type.String({ pattern: "^-?[0-9]{1,11}(\\.[0-9]+)?$", description: "The file's date, in seconds since 1970" }),
  ),
});

export function loadRoutes(api: Api, warehouse: Warehouse, uploads: Uploads): void {
  api.get("/loads", route("read", { summary: "The loads, oldest first", json: Type.Array(Load) }), () =>
    warehouse.loads(),
  );

  api.get("/loads/:id", route("read", { summary: "One load", json: Load }, { params }), async (request) =>
    loadNumbered(await warehouse.loads(), Number(request.params.id)),
  );

  api.delete(
    "/loads/:id",
    route(
      "admin",
      { summary: "Remove a load", json: Removal },
      { params, querystring: Fields({ rebase: Flag, author: Text }) },
    ),
    ({ params: { id }, query: { rebase, ...given } }, reply) =>
      warehouse.removeLoad(Number(id), { rebase: isSet(rebase), author: fromClient(given, reply).author }),
  );

  api.register(async (files: Api) => {
    // The body is the file, whatever its declared type.
    files.removeAllContentTypeParsers();
    files.addContentTypeParser("*", (_request, _body, done) => done(null));
    const description = { summary: "Load a capture or a table", json: LoadReport, takesFile: true };
    files.post("/loads", route("admin", description, { querystring: LoadQuery }), async ({ query }, reply) => {
      const { "date-order": dateOrder, "sampling-rate": rate, samplingRate = rate, ...named } = query;
      const { cumulative, excerpt, sketches = "true", modified, ...given } = named;
      const options = {
        name: "upload",
        dateOrder,
        ...given,
        cumulative: isSet(cumulative),
        excerpt: isSet(excerpt),
        samplingRate: samplingRate === undefined ? undefined : Number(samplingRate),
        sketches: isSet(sketches),
        modified: modified === undefined ? undefined : Number(modified),
        signal: cancellation(reply),
      };
      await checkOptions(options);
      return uploads.receive(reply, (file) => warehouse.ingest(file, options));
    });
  });
}
