import { existsSync, readdirSync, rmSync } from "node:fs";
import { rmdir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { DuckDBInstance } from "@duckdb/node-api";
import { WirecubeError } from "../../errors.js";
import { WaitGroup } from "../../locks.js";
import { IN_MEMORY } from "../location.js";
import { type Claim, claimWarehouse } from "../warehouse-files.js";
import { api } from "./driver.js";
import { diskFull, isDiskFull } from "./failures.js";
import { LOG, SPILL_FOLDER } from "./file-layout.js";
import { Session } from "./session.js";

/** The oldest DuckDB release that can read the file. */
const STORAGE_VERSION = "v1.4.0";

/** A thread with less than this fails on a large join, where it should spill to disk. */
const THREAD_MEMORY = 128 * 2 ** 20;

const IDLE_SESSIONS = 8;
const PATIENCE = { tries: 250, milliseconds: 20 };

function withinMemory(bytes: number): Record<string, string> {
  const threads = Math.max(1, Math.min(availableParallelism(), Math.floor(bytes / THREAD_MEMORY)));
  return { memory_limit: `${bytes}B`, threads: `${threads}`, write_buffer_row_group_count: "1" };
}

function claim(path: string): Claim {
  if (existsSync(dirname(path))) return claimWarehouse(path);
  throw new WirecubeError(
    "warehouse_unavailable",
    `${path} cannot be created: there is no folder ${dirname(path)}. Create it first.`,
  );
}

const spillFolderOf = (file: string) => (file === IN_MEMORY ? undefined : file + SPILL_FOLDER);

export function attachment(file: string, name: string): string {
  return `ATTACH '${file.replaceAll("'", "''")}' AS ${name} (TYPE duckdb, STORAGE_VERSION '${STORAGE_VERSION}')`;
}

/**
 * A DuckDB instance that can reach no file but the warehouse. That is attached beside the default catalog, so a name
 * without a qualifier never means a stored table.
 */
export class Database {
  readonly spillFolder: string | undefined;
  readonly #idle: Session[] = [];
  readonly #statements = new WaitGroup();
  #sessions = 0;
  /** A checkpoint that fails, as on a full disk, leaves the file whole but of no use until it is attached again. */
  #isInvalid = false;
  #reattaching: Promise<void> | undefined;

  private constructor(
    private readonly instance: DuckDBInstance,
    private readonly file: string,
    private readonly claimed: Claim | undefined,
    /** Whether the process that last had the file open did not close it. */
    readonly wasKilled: boolean,
    readonly memoryLimit: number | undefined,
  ) {
    this.spillFolder = spillFolderOf(file);
  }

  static async open(path: string, memoryLimit?: number): Promise<Database> {
    const claimed = path === IN_MEMORY ? undefined : claim(path);
    const file = claimed?.file ?? IN_MEMORY;
    const wasKilled = claimed !== undefined && existsSync(file + LOG);
    let instance: DuckDBInstance | undefined;
    try {
      instance = await api.DuckDBInstance.create(IN_MEMORY, {
        autoinstall_known_extensions: "false",
        autoload_known_extensions: "false",
        temp_directory: spillFolderOf(file) ?? "",
        ...(memoryLimit ? withinMemory(memoryLimit) : {}),
      });
      const database = new Database(instance, file, claimed, wasKilled, memoryLimit);
      await database.use((session) =>
        session.run(`
          ${attachment(file, "warehouse")};
          SET GLOBAL TimeZone = 'UTC';
          SET enable_external_access = false;
          SET allowed_configs = ['enable_optimistic_write', 'experimental_metadata_reuse', 'current_transaction_invalidation_policy'];
          SET lock_configuration = true`),
      );
      claimed?.opened();
      database.#clearLeftovers();
      return database;
    } catch (error) {
      instance?.closeSync();
      claimed?.release();
      throw error;
    }
  }

  async connect(): Promise<Session> {
    if (this.#isInvalid) {
      this.#reattaching ??= this.#reattach();
      await this.#reattaching;
    }
    this.#sessions++;
    return new Session(await this.instance.connect(), {
      statements: this.#statements,
      closed: () => this.#sessions--,
      invalidated: () => {
        this.#isInvalid = true;
        this.#closeIdle();
      },
    });
  }

  /** Runs `work` on a connection of its own. */
  async use<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const session = await this.connect();
    try {
      return await work(session);
    } finally {
      session.close();
    }
  }

  /** The same for work that leaves its connection as it found it. That is kept for the next, which saves a wait. */
  async borrow<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const session = this.#idle.pop() ?? (await this.connect());
    let isSound = false;
    try {
      const result = await work(session);
      isSound = true;
      return result;
    } finally {
      if (isSound && !this.#isInvalid && this.#idle.length < IDLE_SESSIONS) this.#idle.push(session);
      else session.close();
    }
  }

  /** Results that await garbage collection keep the instance alive, so the file is let go of first. */
  async close(): Promise<void> {
    this.#closeIdle();
    try {
      await this.#runAlone("DETACH DATABASE IF EXISTS warehouse");
    } catch (error) {
      // What the last checkpoint had no room for is safe in the log.
      if (!isDiskFull(error)) throw error;
    } finally {
      this.instance.closeSync();
      // The engine removes the folder only if it made it. One that is not empty stays.
      if (this.spillFolder) await rmdir(this.spillFolder).catch(() => {});
      this.claimed?.release();
    }
  }

  #closeIdle(): void {
    for (const session of this.#idle.splice(0)) session.close();
  }

  /** With the lock held, whatever is in the spill folder was left by a process that was killed. */
  #clearLeftovers(): void {
    if (this.spillFolder === undefined || !existsSync(this.spillFolder)) return;
    for (const name of readdirSync(this.spillFolder))
      if (/^(copy_|duckdb_temp_)/.test(name)) rmSync(join(this.spillFolder, name), { force: true });
  }

  async #runAlone(sql: string): Promise<void> {
    const connection = await this.instance.connect();
    await connection.run(sql).finally(() => connection.closeSync());
  }

  /** If this fails, another process may have changed the file, and so it is not tried again. */
  async #reattach(): Promise<void> {
    for (let tries = 0; tries < PATIENCE.tries && this.#sessions > 0; tries++) await sleep(PATIENCE.milliseconds);
    if (this.#sessions > 0) {
      this.#reattaching = undefined;
      throw diskFull();
    }
    await this.#runAlone(`DETACH warehouse; ${attachment(this.file, "warehouse")}`).catch(() => {
      throw new WirecubeError(
        "warehouse_unavailable",
        "The warehouse could not be opened again after a failed write. Check its disk, and restart Wirecube.",
      );
    });
    this.#isInvalid = false;
    this.#reattaching = undefined;
  }
}
