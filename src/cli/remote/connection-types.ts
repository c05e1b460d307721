import type { Handlers, ServerOperationName } from "../../api/index.js";
import type { IngestRequest } from "../../ingest/ingest.js";
import type { LoadReport } from "../../ingest/load.js";
import type { JsonOperationName, Service } from "../../warehouse/service.js";

/** What the commands ask of a warehouse, whether this process has it open or a server does. */
export interface Connection
  extends Handlers<JsonOperationName>,
    Pick<Service, "export" | "backup" | "writeResult" | "settings" | "close" | "loadsAtOnce"> {
  readonly cubes: readonly Service["cubes"][number][];
  ingest(source: string | AsyncIterable<Uint8Array>, options: IngestRequest): Promise<LoadReport>;
}

export type ServerConnection = Connection & Handlers<ServerOperationName>;
