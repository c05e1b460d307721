// Keeps what exporters have announced across a restart.
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { xxh3 } from "../../bytes/xxhash.js";
import { IN_MEMORY, stemFor, TEMPLATES_FOLDER } from "../../store/location.js";
import type { Announced } from "./messages.js";
import { parseEndpoint } from "./options.js";

/** Another release's file fails this too, once the number is raised. */
const checksum = (json: string) => `1 ${xxh3.xxh64(json).toString(16)}`;

export function templateFile(db: string, endpoint: string): string | undefined {
  const { host, port } = parseEndpoint(endpoint);
  return db === IN_MEMORY ? undefined : join(stemFor(db) + TEMPLATES_FOLDER, `${host.replace(/\W/g, "_")}-${port}`);
}

/** Undefined if there is no file. */
export async function readAnnounced(path: string): Promise<Announced | undefined> {
  const text = await readFile(path, "utf8").catch((error) =>
    error.code === "ENOENT" ? undefined : Promise.reject(error),
  );
  if (text === undefined) return undefined;
  const [sum, json = ""] = text.split("\n");
  if (sum !== checksum(json)) throw new Error("it is damaged");
  return JSON.parse(json);
}

export async function writeAnnounced(path: string, announced: Announced): Promise<void> {
  if (announced.domains.length === 0) return;
  const json = JSON.stringify(announced);
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeFile(`${path}.part`, `${checksum(json)}\n${json}\n`);
  await rename(`${path}.part`, path);
}
