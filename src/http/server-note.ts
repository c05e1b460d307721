import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { SERVER_NOTE, stemFor } from "../store/location.js";

/** What a server leaves beside its warehouse, for its own user's eyes only, so that commands can go through it. */
export interface ServerNote {
  /** A note that was copied along with the file names the original. */
  readonly path: string;
  readonly url: string;
  readonly pid: number;
  /** False for a capture or a watch, which lets commands in but serves no one else. */
  readonly isServer: boolean;
  /** A command sends this. */
  readonly key: string;
  /** The server answers with this. After a kill, the note stays and another program may get the port. */
  readonly proof: string;
}

export const KEY_HEADER = "wirecube-key";
export const PROOF_HEADER = "wirecube-proof";

const notePath = (db: string) => stemFor(db) + SERVER_NOTE;

export function writeNote(db: string, note: Omit<ServerNote, "path">): void {
  removeNote(db);
  mkdirSync(dirname(notePath(db)), { recursive: true, mode: 0o700 });
  writeFileSync(notePath(db), JSON.stringify({ path: notePath(db), ...note }), { flag: "wx", mode: 0o600 });
}

export function removeNote(db: string): void {
  rmSync(notePath(db), { force: true });
}

/** Undefined unless this user can read a note whose process is running. */
export function readNote(db: string): ServerNote | undefined {
  try {
    const note: ServerNote = JSON.parse(readFileSync(notePath(db), "utf8"));
    process.kill(note.pid, 0);
    return note.path === notePath(db) ? note : undefined;
  } catch {
    return undefined;
  }
}
