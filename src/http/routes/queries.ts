import type { FastifyReply } from "fastify";
import { Type } from "typebox";
import { isEdit } from "../../mdx/parse.js";
import { encodeResult } from "../../warehouse/encoding/encoder.js";
import type { Question } from "../../warehouse/statements.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import { checkRole } from "../access.js";
import { type Api, EDIT_FIELDS, Fields, fromClient, Maybe, route } from "../api.js";
import { acceptedFormat } from "../media-types.js";
import { CellSet, ChangeReport, Rows } from "../replies.js";
import { sendStream } from "../send-stream.js";

const STATEMENT = { statement: Type.String(), scenario: Maybe(Type.String()) };
const formats = ["csv", "arrow", "xlsx"] as const;

function formatFor(reply: FastifyReply) {
  return acceptedFormat(reply.header("vary", "accept").request.headers.accept);
}

export function queryRoutes(api: Api, warehouse: Warehouse): void {
  const answer = (reply: FastifyReply, language: Question["language"], statement: string, scenario?: string) => {
    const format = formatFor(reply);
    return sendStream(reply, format, (write, signal) =>
      warehouse.answer(write, { language, statement, format, scenario, signal }),
    );
  };

  api.post(
    "/sql",
    route("read", { summary: "Run one SELECT over the views", json: Rows, formats }, { body: Fields(STATEMENT) }),
    ({ body: { statement, scenario } }, reply) => answer(reply, "sql", statement, scenario ?? undefined),
  );

  const summary = "Run a SELECT, a DRILLTHROUGH or, with the role plan, an UPDATE CUBE";
  api.post(
    "/mdx",
    route(
      "read",
      { summary, json: Type.Union([CellSet, Rows, ChangeReport]), formats },
      { body: Fields({ ...STATEMENT, ...EDIT_FIELDS }) },
    ),
    async ({ client, body: { statement, scenario, ...options } }, reply) => {
      if (!isEdit(statement)) return answer(reply, "mdx", statement, scenario ?? undefined);
      checkRole(client, "plan");
      const report = await warehouse.mdx(statement, { ...fromClient(options, reply), scenario: scenario ?? undefined });
      const format = formatFor(reply);
      return sendStream(reply, format, async (write) => write(await encodeResult(format, report)));
    },
  );
}
