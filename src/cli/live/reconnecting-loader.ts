import type { Command } from "commander";
import type { Feed } from "../../capture/live-capture.js";
import { Unreachable, WirecubeError } from "../../errors.js";
import { SERVER_LIMITS } from "../../http/limits.js";
import { readServerFile } from "../../http/server-file.js";
import type { GlobalOptions } from "../arguments/options.js";
import { connectToServer, openWarehouse, serverUrl } from "../connection.js";
import type { Connection } from "../remote/connection-types.js";

/** A server that is restarted is back within this. */
const RESTART_MS = 60_000;

type Target = Pick<Connection, "ingest" | "close">;

/**
 * The warehouse of a command that loads until it is stopped. It goes through whichever process has the file open. If none
 * has, it opens the file, and lets other commands go through it.
 */
export class ReconnectingLoader {
  #target: Target | undefined;
  #isRemote = false;
  /** The warehouse is then left to the server, which would find it locked on its return, unless this is about to end. */
  #awaitsServer = false;
  #serverGoneSince: number | undefined;
  #isEnding = false;

  constructor(private readonly command: Command) {}

  async open(): Promise<Target> {
    this.#target ??= await this.#connect();
    return this.#target;
  }

  /** After a failure that may pass, the next call looks for the warehouse anew. */
  readonly feed: Feed = async (source, options) => {
    const target = await this.open().catch((error) => {
      // Whichever process has the warehouse now will end, or will let commands in.
      const isTaken = error instanceof WirecubeError && error.code === "warehouse_unavailable";
      throw isTaken ? new Unreachable(error.message) : error;
    });
    try {
      return await target.ingest(source, options);
    } catch (error) {
      if (error instanceof Unreachable && this.#isRemote) await this.close();
      throw error;
    }
  };

  /** Only the last loads are left, and they wait for no server's return. */
  beginEnding(): void {
    this.#isEnding = true;
  }

  async close(): Promise<void> {
    const target = this.#target;
    this.#target = undefined;
    await target?.close();
  }

  async #connect(): Promise<Target> {
    const { command } = this;
    const { db } = command.optsWithGlobals<GlobalOptions>();
    const remote = await connectToServer(command, {});
    this.#isRemote = remote !== undefined;
    if (remote) {
      this.#serverGoneSince = undefined;
      this.#awaitsServer = serverUrl(command) === undefined && readServerFile(db)?.isServer === true;
      return remote;
    }
    this.#serverGoneSince ??= Date.now();
    if (this.#awaitsServer && !this.#isEnding && Date.now() - this.#serverGoneSince < RESTART_MS)
      throw new Unreachable(`The server that had ${db} open has stopped. Start it again.`);
    const { listenForCommands } = await import("../../http/listen.js");
    const warehouse = await openWarehouse(command, { create: true, limits: SERVER_LIMITS });
    const dismiss = await listenForCommands(warehouse, db).catch(async (error) => {
      await warehouse.close();
      throw error;
    });
    return {
      ingest: (source, options) => warehouse.ingest(source, options),
      close: () => dismiss().finally(() => warehouse.close()),
    };
  }
}
