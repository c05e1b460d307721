import { Type } from "typebox";
import type { Sources } from "../../capture/sources.js";
import { type Api, Fields, route } from "../api.js";
import { Source } from "../replies.js";

const params = Fields({ id: Type.String() });
/** All that a source does is declared where the server is started. */
const body = Fields({});

export function sourceRoutes(api: Api, sources: Sources): void {
  api.get("/sources", route("read", { summary: "The capture sources", json: Type.Array(Source) }), () =>
    sources.list(),
  );

  api.get("/sources/:id", route("read", { summary: "A source's status", json: Source }, { params }), (request) =>
    sources.status(request.params.id),
  );

  api.post(
    "/sources/:id/start",
    route("admin", { summary: "Start a source, and wait until it records", json: Source }, { params, body }),
    (request) => sources.start(request.params.id),
  );

  api.post(
    "/sources/:id/stop",
    route(
      "admin",
      { summary: "Stop a source, and wait until all that it holds is stored", json: Source },
      { params, body },
    ),
    (request) => sources.stop(request.params.id),
  );

  api.delete(
    "/sources/:id",
    route(
      "admin",
      { summary: "Stop a source, and remove it until the server is next started", json: Source },
      { params },
    ),
    (request) => sources.exit(request.params.id),
  );
}
