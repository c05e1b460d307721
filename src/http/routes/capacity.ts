import { Type } from "typebox";
import { parseShare } from "../../cube/units.js";
import { WirecubeError } from "../../errors.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import { type Api, cancellation, Fields, route, Text } from "../api.js";
import { Capacity, Headroom } from "../replies.js";

const NewCapacity = Fields({
  member: Type.String(),
  capacity: Type.Union([Type.Null(), Type.String(), Type.Number()]),
});
const HeadroomQuery = Fields({
  scenario: Text,
  period: Text,
  baseline: Text,
  above: Text,
});

function shareOf(text: string): number {
  const share = parseShare(text);
  if (share !== undefined) return share;
  throw new WirecubeError("invalid_argument", `above is ${JSON.stringify(text)}. Give a share such as 0.8.`);
}

export function capacityRoutes(api: Api, warehouse: Warehouse): void {
  api.get(
    "/capacities",
    route(
      "read",
      { summary: "Each interface's capacity", json: Type.Array(Capacity) },
      { querystring: Fields({ scenario: Text }) },
    ),
    ({ query }, reply) => warehouse.capacities({ ...query, signal: cancellation(reply) }),
  );

  api.post(
    "/capacities",
    route("admin", { summary: "Set a capacity in the actuals", json: Type.Array(Capacity) }, { body: NewCapacity }),
    ({ body }) => warehouse.setCapacity(body.member, body.capacity),
  );

  api.get(
    "/headroom",
    route("read", { summary: "How full each link is", json: Headroom }, { querystring: HeadroomQuery }),
    ({ query: { above, ...options } }, reply) =>
      warehouse.headroom({
        ...options,
        above: above === undefined ? undefined : shareOf(above),
        signal: cancellation(reply),
      }),
  );
}
