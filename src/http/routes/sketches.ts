import type { Warehouse } from "../../warehouse/warehouse.js";
import { type Api, cancellation, Fields, route, Text, Texts } from "../api.js";
import { MEDIA_TYPES } from "../media-types.js";
import { FlowComparison, Profile } from "../replies.js";

const formats = ["bytes"] as const;
const slice = (given: string | string[] = []) => [given].flat();

export function sketchRoutes(api: Api, { sketches }: Warehouse): void {
  const ofSlice = { querystring: Fields({ member: Texts }) };

  api.get(
    "/flows/comparison",
    route(
      "read",
      { summary: "The flows in both of two slices, and in only one", json: FlowComparison },
      { querystring: Fields({ first: Texts, second: Texts, member: Texts }) },
    ),
    ({ query }, reply) =>
      sketches.compareFlows(slice(query.first), slice(query.second), {
        within: slice(query.member),
        signal: cancellation(reply),
      }),
  );

  api.get(
    "/flows/sketch",
    route(
      "read",
      { summary: "A slice's flows as a tuple sketch", formats },
      { querystring: Fields({ member: Texts, measure: Text }) },
    ),
    async ({ query }, reply) => {
      const sketch = await sketches.flows(slice(query.member), { measure: query.measure, signal: cancellation(reply) });
      return reply.type(MEDIA_TYPES.bytes).send(Buffer.from(sketch.serialize()));
    },
  );

  api.get(
    "/profile",
    route("read", { summary: "The mix of packet sizes and gaps", json: Profile }, ofSlice),
    ({ query }, reply) => sketches.profile(slice(query.member), { signal: cancellation(reply) }),
  );

  api.get(
    "/profile/sketch",
    route("read", { summary: "The same as a density sketch", formats }, ofSlice),
    async ({ query }, reply) => {
      const sketch = await sketches.packets(slice(query.member), { signal: cancellation(reply) });
      return reply.type(MEDIA_TYPES.bytes).send(Buffer.from(sketch.serialize()));
    },
  );
}
