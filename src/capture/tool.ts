import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, closeSync, constants, statSync } from "node:fs";
import type { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { WirecubeError } from "../errors.js";
import { packageFile } from "../package/files.js";
import { pathsOfProgram } from "./platform.js";
import { openSidePipe } from "./side-pipe.js";

const PACKAGES = {
  dumpcap: "wireshark-common",
  tcpdump: "tcpdump",
  tcpreplay: "tcpreplay",
  "dpdk-dumpcap": "dpdk-dev",
  "dpdk-pdump": "dpdk-dev",
  "dpdk-telemetry.py": "dpdk",
};
export type ToolName = keyof typeof PACKAGES;

const WATCHDOG = fileURLToPath(packageFile("dist/capture/watchdog.js"));
const KEPT_CHARACTERS = 16_384;
const EXIT_PATIENCE_MS = 10_000;

export function findTool(name: ToolName): string | undefined {
  return pathsOfProgram(name).find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return statSync(path).isFile();
    } catch {
      return false;
    }
  });
}

export function toolFailure(message: string): WirecubeError {
  return new WirecubeError("tool_failed", message);
}

let watchdog: ChildProcess | undefined;
let guarded = 0;

/** Gives a function that ends the watch, and with the last one the watchdog. */
function guard(pid: number): () => Promise<unknown> {
  watchdog ??= spawn(process.execPath, [WATCHDOG], {
    detached: true,
    windowsHide: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  const own = watchdog;
  const tell = (line: string) => own.stdin?.write(line, () => {});
  if (guarded++ === 0) own.on("error", () => {}).stdin?.on("error", () => {});
  tell(`+${pid}\n`);
  return async () => {
    tell(`-${pid}\n`);
    if (--guarded > 0) return;
    watchdog = undefined;
    if (own.kill("SIGKILL")) await once(own, "exit");
  };
}

/** One of the programs that do the privileged work. It is started without a shell, and does not outlive Wirecube. */
export class Tool {
  readonly child: ChildProcessWithoutNullStreams;
  /** What it writes for Wirecube: its standard output, unless it has a side pipe. */
  readonly output: Readable;
  /** Once it has exited and all of its output has been read: how it ended, or nothing if it did so with 0. */
  readonly ended: Promise<string | undefined>;
  /** The end of what it has printed. */
  log = "";
  #hasEnded = false;
  readonly #listeners = new Set<() => void>();

  constructor(
    readonly name: ToolName,
    args: readonly string[],
    { hasSidePipe = false } = {},
  ) {
    const path = findTool(name);
    if (path === undefined)
      throw toolFailure(
        `${name} is not installed, or not on the PATH. On Debian and Ubuntu: apt install ${PACKAGES[name]}`,
      );
    const side = hasSidePipe ? openSidePipe() : undefined;
    this.child = spawn(path, args, {
      // In a group of its own it does not get the terminal's Ctrl-C, on which it would drop what it has buffered.
      detached: true,
      windowsHide: true,
      stdio: ["pipe", "pipe", "pipe", ...(side ? [side.writer] : [])],
      env: { ...process.env, LC_ALL: "C", PYTHONUNBUFFERED: "1" },
    }) as ChildProcessWithoutNullStreams;
    this.output = side?.reader ?? this.child.stdout;
    const drained = side && finished(side.reader).catch(() => {});
    if (side) {
      closeSync(side.writer);
      this.logFrom(this.child.stdout);
    }
    const release = this.child.pid === undefined ? undefined : guard(this.child.pid);
    this.child.stdin.on("error", () => {});
    this.logFrom(this.child.stderr);
    this.ended = once(this.child, "close")
      .then(
        ([code, signal]) => (code === 0 ? undefined : signal ? `the signal ${signal}` : `status ${code}`),
        (error: Error) => error.message,
      )
      .finally(async () => {
        await drained;
        this.#hasEnded = true;
        for (const listener of this.#listeners) listener();
        await release?.();
      });
  }

  logFrom(output: Readable): void {
    output.setEncoding("utf8").on("data", (text: string) => {
      this.log = (this.log + text).slice(-KEPT_CHARACTERS);
      for (const listener of this.#listeners) listener();
    });
  }

  /** Resolves to whether it printed this before it ended, and within the time. */
  prints(pattern: RegExp, milliseconds?: number): Promise<boolean> {
    return new Promise((resolve) => {
      const settle = () => {
        clearTimeout(timer);
        this.#listeners.delete(look);
        resolve(pattern.test(this.log));
      };
      const look = () => (this.#hasEnded || pattern.test(this.log)) && settle();
      const timer = milliseconds === undefined ? undefined : setTimeout(settle, milliseconds);
      this.#listeners.add(look);
      look();
    });
  }

  /** Every one of these tools takes SIGINT as the request to finish, and some take nothing else. */
  async interrupt(): Promise<void> {
    this.child.kill("SIGINT");
    const timer = setTimeout(() => this.#killGroup(), EXIT_PATIENCE_MS);
    await this.ended;
    clearTimeout(timer);
  }

  /** What a wrapper script has started would hold the pipes open. */
  #killGroup(): void {
    try {
      process.kill(-Number(this.child.pid), "SIGKILL");
    } catch {
      this.child.kill("SIGKILL");
    }
  }
}
