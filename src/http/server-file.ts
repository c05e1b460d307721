import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { SERVER_FILE, stemFor } from "../store/location.js";

/** What a server leaves beside its warehouse, for its own user's eyes only, so that commands can go through it. */
export interface ServerFile {
  /** One that was copied along with the warehouse names the original. */
  readonly path: string;
  readonly url: string;
  readonly pid: number;
  /** False for a capture or a watch, which lets commands in but serves no one else. */
  readonly isServer: boolean;
  /** A command sends this. */
  readonly key: string;
  /** The server answers with this. After a kill, the file stays and another program may get the port. */
  readonly proof: string;
}

export const KEY_HEADER = "wirecube-key";
export const PROOF_HEADER = "wirecube-proof";

const serverFilePath = (db: string) => stemFor(db) + SERVER_FILE;

export function writeServerFile(db: string, file: Omit<ServerFile, "path">): void {
  removeServerFile(db);
  mkdirSync(dirname(serverFilePath(db)), { recursive: true, mode: 0o700 });
  writeFileSync(serverFilePath(db), JSON.stringify({ path: serverFilePath(db), ...file }), { flag: "wx", mode: 0o600 });
}

export function removeServerFile(db: string): void {
  rmSync(serverFilePath(db), { force: true });
}

/** Undefined unless this user can read a file whose process is running. */
export function readServerFile(db: string): ServerFile | undefined {
  try {
    const file: ServerFile = JSON.parse(readFileSync(serverFilePath(db), "utf8"));
    process.kill(file.pid, 0);
    return file.path === serverFilePath(db) ? file : undefined;
  } catch {
    return undefined;
  }
}
