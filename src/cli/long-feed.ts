import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import type { Feed } from "../capture/live-capture.js";
import { Unreachable, WirecubeError } from "../errors.js";
import { SERVER_LIMITS } from "../http/limits.js";
import { readNote } from "../http/server-note.js";
import { type Connection, openWarehouse, serverUrl, throughServer } from "./connection.js";
import type { GlobalOptions } from "./options.js";
import { complain } from "./print.js";

/** A server that is restarted is back within this. */
const RETRY = { seconds: 60, everyMs: 500 };
const SHARING = {
  queriesAtOnce: SERVER_LIMITS.queriesAtOnce,
  queriesWaiting: SERVER_LIMITS.queriesWaiting,
  queryMemory: SERVER_LIMITS.queryMemory,
};

type Target = Pick<Connection, "ingest" | "close">;

/**
 * The warehouse of a command that loads until it is stopped. It goes through whichever process has the file open. If none
 * has, it opens the file, and lets other commands go through it.
 */
export class LongFeed {
  #target: Target | undefined;
  /** The warehouse is then left to the server, which would find it locked on its return, unless this is about to end. */
  #awaitsServer = false;

  constructor(
    private readonly command: Command,
    private readonly stop: AbortSignal,
  ) {}

  async open(): Promise<Target> {
    this.#target ??= await this.#connect();
    return this.#target;
  }

  /** A load that is sent again is known by its content, and so never counts twice. */
  readonly feed: Feed = async (source, options) => {
    const giveUp = Date.now() + RETRY.seconds * 1000;
    for (let isFirst = true; ; isFirst = false) {
      try {
        return await (await this.open()).ingest(source, options);
      } catch (error) {
        const isBusy = error instanceof WirecubeError && error.code === "busy";
        const mayPass = error instanceof Unreachable || isBusy || this.#target === undefined;
        if (!mayPass || (Date.now() > giveUp && !this.#awaitsServer)) throw error;
        if (!isBusy) await this.close();
        if (this.stop.aborted || Date.now() > giveUp) this.#awaitsServer = false;
        if (isFirst && (this.#awaitsServer || serverUrl(this.command)))
          complain("warning", `The server does not answer. Trying again for ${RETRY.seconds} seconds.`);
        await sleep(RETRY.everyMs);
      }
    }
  };

  async close(): Promise<void> {
    const target = this.#target;
    this.#target = undefined;
    await target?.close();
  }

  async #connect(): Promise<Target> {
    const { command } = this;
    const { db } = command.optsWithGlobals<GlobalOptions>();
    const remote = await throughServer(command, {});
    if (remote) {
      this.#awaitsServer = serverUrl(command) === undefined && readNote(db)?.isServer === true;
      return remote;
    }
    if (this.#awaitsServer) throw new Unreachable(`The server that had ${db} open has stopped. Start it again.`);
    const { admitCommands } = await import("../http/listen.js");
    const warehouse = await openWarehouse(command, { create: true, sharing: SHARING });
    const dismiss = await admitCommands(warehouse, db).catch(async (error) => {
      await warehouse.close();
      throw error;
    });
    return {
      ingest: (source, options) => warehouse.ingest(source, options),
      close: () => dismiss().finally(() => warehouse.close()),
    };
  }
}
