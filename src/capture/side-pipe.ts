import { execFileSync } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, rmSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { WirecubeError } from "../errors.js";

/** By this name, a tool opens the descriptor after its standard ones. */
export const SIDE_PIPE = "/dev/fd/3";

/** A pipe that a tool can open as a file. Those that Node.js makes for a child are sockets, which cannot be opened so. */
export function openSidePipe(): { readonly reader: Readable; readonly writer: number } {
  let folder: string | undefined;
  let reader: number | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "wirecube-"));
    const path = join(folder, "pipe");
    execFileSync("mkfifo", [path], { stdio: "ignore", env: { PATH: `${process.env.PATH}:/usr/bin:/bin` } });
    reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const writer = openSync(path, constants.O_WRONLY);
    return { reader: new Socket({ fd: reader, writable: false }), writer };
  } catch {
    if (reader !== undefined) closeSync(reader);
    throw new WirecubeError(
      "tool_failed",
      `mkfifo cannot make a pipe in ${tmpdir()}. Check that it is installed, or point TMPDIR at another folder.`,
    );
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
