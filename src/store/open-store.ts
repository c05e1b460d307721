import { WirecubeError } from "../errors.js";
import { parseAddress } from "./clickhouse/client/address.js";
import { isAddress } from "./location.js";
import type { OpenOptions, Store } from "./store.js";

/** Only the engine that is needed is loaded. */
export async function openStore(location: string, options: OpenOptions): Promise<Store> {
  if (location === "")
    throw new WirecubeError(
      "invalid_argument",
      "A warehouse is named by the path of its file, such as wirecube.duckdb.",
    );
  if (!isAddress(location)) return (await import("./duckdb/duckdb-store.js")).DuckDbStore.open(location, options);
  const address = parseAddress(location);
  return (await import("./clickhouse/clickhouse-store.js")).ClickHouseStore.open(address, options);
}

/** Reads all of a warehouse file, and fails if any of it is damaged. */
export async function verifyFile(path: string): Promise<void> {
  const store = await (await import("./duckdb/duckdb-store.js")).DuckDbStore.open(path, { create: false });
  await store.verify().finally(() => store.close());
}
