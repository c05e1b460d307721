import { Type } from "typebox";
import { ROLES } from "../../warehouse/tokens.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import { type Api, Fields, route } from "../api.js";
import { NewToken, Token } from "../replies.js";

const params = Fields({ name: Type.String() });
const body = Fields({ name: Type.String(), role: Type.Enum([...ROLES]) });

export function tokenRoutes(api: Api, { tokens }: Warehouse): void {
  api.get("/tokens", route("admin", { summary: "The tokens, without their secrets", json: Type.Array(Token) }), () =>
    tokens.list(),
  );

  api.post(
    "/tokens",
    route(
      "admin",
      { summary: "Create a token, whose secret is given only here", json: NewToken, status: 201 },
      { body },
    ),
    async ({ body: { name, role } }, reply) => reply.status(201).send(await tokens.create(name, role)),
  );

  api.delete("/tokens/:name", route("admin", { summary: "Revoke a token", json: Token }, { params }), (request) =>
    tokens.revoke(request.params.name),
  );
}
