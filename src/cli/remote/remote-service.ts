// The service of a running server, made from the operations' declarations.
import { currentUser } from "../../api/current-user.js";
import { type Handlers, OPERATIONS, type OperationName } from "../../api/index.js";
import { CELLS_TRAILER, MEDIA_TYPES } from "../../api/media-types.js";
import type { Operation } from "../../api/operation.js";
import { requestOf } from "../../api/request.js";
import type { LoadReport } from "../../ingest/load.js";
import type { Call, Client } from "./client.js";
import type { ServerConnection } from "./connection-types.js";
import { upload } from "./upload.js";

function callOf({ route, input: fields = {}, body }: Operation, input: object = {}): Call {
  const given: Record<string, unknown> = { ...input };
  given.author ??= currentUser();
  const sent = Object.entries(fields).map(([name, { format }]) => [
    name,
    format && given[name] !== undefined ? format(given[name] as never) : given[name],
  ]);
  return requestOf(route, Object.fromEntries(sent), body === "file" ? false : undefined);
}

export async function connect(client: Client): Promise<ServerConnection> {
  const perform = async (operation: Operation, call: Call) =>
    operation.serialized?.deserialize(await client.bytes(call)) ?? client.json(call, operation.revive);
  const handlers = Object.fromEntries(
    Object.entries<Operation>(OPERATIONS).map(([name, operation]) => [
      name,
      (input?: object) => perform(operation, callOf(operation, input)),
    ]),
  ) as Handlers<OperationName>;
  const [{ settings }, cubes] = await Promise.all([handlers.about({}), handlers.listCubes({})]);
  return {
    ...handlers,
    settings: settings as ServerConnection["settings"],
    cubes,
    // Uploads that overlap could be stored in another order.
    loadsAtOnce: 1,
    ingest: (source, options) =>
      upload(source, options, async (input, file) => {
        return (await perform(OPERATIONS.ingest, { ...callOf(OPERATIONS.ingest, input), ...file })) as LoadReport;
      }),
    backup: async (write) => void (await client.stream(callOf(OPERATIONS.backup), write)),
    export: async (write, input) =>
      Number((await client.stream(callOf(OPERATIONS.export, input), write))[CELLS_TRAILER]),
    async writeResult(write, { language, format, statement, scenario }) {
      const call = requestOf(OPERATIONS[language].route, { statement, scenario });
      await client.stream({ ...call, headers: { accept: MEDIA_TYPES[format] } }, write);
    },
    close: async () => {},
  };
}
