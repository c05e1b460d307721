// One process has a warehouse open at a time. The journal's name tells which, so taking the lock is a RENAME: only one of
// two can succeed, and whoever had it before can append no more.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { WirecubeError } from "../../errors.js";
import { Code, hasCode } from "./client/failures.js";
import type { Cluster } from "./cluster.js";
import { quoted } from "./dialect.js";
import { createTables } from "./schema.js";

/** A holder on another host is taken for dead once it has been silent for `silence`. */
export const LEASE_SECONDS = { beat: 8, trust: 20, silence: 30 };
const JOURNAL = /^wc_(journal_(\d+)_(?:free|([0-9a-f]+)_(\d+)_(\d+)))$/;
const TRIES = 3;

interface Journal {
  readonly name: string;
  readonly epoch: number;
  readonly holder?: { readonly hostId: string; readonly pid: number; readonly started: string };
}

const hostId = () => createHash("sha256").update(hostname()).digest("hex").slice(0, 12);

/** Tells a process from a later one with the same id. It is 0 without /proc, and undefined for one that has ended. */
function startOf(pid: number): string | undefined {
  try {
    if (process.platform !== "linux") return process.kill(pid, 0) && "0";
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    return state === "Z" ? undefined : fields[18];
  } catch (error) {
    return error instanceof Error && "code" in error && error.code === "EPERM" ? "0" : undefined;
  }
}

/** Journals that bear this process's name because the server was away when it let go of them. */
const abandoned = new Set<string>();

const inUse = ({ address }: Cluster, by: string, wait = "wait for it to end") =>
  new WirecubeError(
    "warehouse_unavailable",
    `${address.text} is in use by ${by}. If that is a server, reach it with --url. Otherwise ${wait}.`,
  );

/** The newest first. Only two processes that create the warehouse at once make several, and then the later is empty. */
async function journalsOf(cluster: Cluster): Promise<Journal[]> {
  const journals = (await cluster.tablesOn(cluster.first)).flatMap((table) => {
    const [, name, epoch, hostId, pid, started = ""] = JOURNAL.exec(table) ?? [];
    return name
      ? { name, epoch: Number(epoch), holder: hostId ? { hostId, pid: Number(pid), started } : undefined }
      : [];
  });
  if (journals.length < 2) return journals;
  for (const journal of journals) {
    if (await cluster.hasRows(journal.name)) return [journal, ...journals.filter((other) => other !== journal)];
  }
  return journals;
}

async function checkFree(cluster: Cluster, { name, holder }: Journal): Promise<void> {
  if (holder === undefined || abandoned.has(cluster.table(name))) return;
  if (holder.hostId === hostId()) {
    if (startOf(holder.pid) === holder.started)
      throw inUse(cluster, holder.pid === process.pid ? "this process" : `another process (${holder.pid})`);
    return;
  }
  const [beat] = await cluster.first.rows<{ host: string }>(
    `SELECT host FROM ${cluster.table("heartbeats")} WHERE host_id = ${quoted(holder.hostId)} AND time > now() - ${LEASE_SECONDS.silence}`,
  );
  if (beat)
    throw inUse(
      cluster,
      `process ${holder.pid} on ${beat.host}`,
      `wait for it to end, or for ${LEASE_SECONDS.silence} seconds if it was killed`,
    );
}

function beat(cluster: Cluster): Promise<void> {
  const columns = ["host_id", "host"].map((name) => ({ name, type: "String" }));
  return cluster.first.insert(cluster.table("heartbeats"), columns, [[hostId()], [hostname()]], 1);
}

export class WriterLock {
  readonly table: string;
  #confirmedAt = Date.now();
  #renewing: Promise<void> | undefined;
  readonly #timer = setInterval(() => this.#renew().catch(() => {}), LEASE_SECONDS.beat * 1000).unref();

  private constructor(
    private readonly cluster: Cluster,
    name: string,
    /** Rises each time that the warehouse is opened. */
    readonly epoch: number,
  ) {
    this.table = cluster.table(name);
  }

  static async take(cluster: Cluster, mayCreate: boolean): Promise<WriterLock> {
    for (let tries = 0; tries < TRIES; tries++) {
      const [journal] = await journalsOf(cluster);
      if (journal === undefined && !mayCreate)
        throw new WirecubeError(
          "not_found",
          `There is no warehouse at ${cluster.address.text}. Ingest a file to create it, or name another with --db.`,
        );
      if (journal === undefined) {
        await createTables(cluster, "journal_0_free");
        continue;
      }
      await checkFree(cluster, journal);
      const name = `journal_${journal.epoch + 1}_${hostId()}_${process.pid}_${startOf(process.pid) ?? 0}`;
      const abandon = (error: unknown): never => {
        abandoned.add(cluster.table(name));
        throw error;
      };
      await beat(cluster);
      try {
        await cluster.first.run(`RENAME TABLE ${cluster.table(journal.name)} TO ${cluster.table(name)}`);
      } catch (error) {
        if (hasCode(error, Code.unknownTable, Code.tableExists)) continue;
        abandon(error);
      }
      abandoned.delete(cluster.table(name));
      const others = (await journalsOf(cluster).catch(abandon)).filter((other) => other.name !== name);
      const isEmpty = others.length > 0 && !(await cluster.hasRows(name).catch(abandon));
      if (!isEmpty) return new WriterLock(cluster, name, journal.epoch + 1);
      await cluster.first.run(`DROP TABLE ${cluster.table(name)}`);
    }
    throw inUse(cluster, "another process");
  }

  /** For a failure on the journal. */
  explain(error: unknown): never {
    if (!hasCode(error, Code.unknownTable, Code.unknownDatabase)) throw error;
    this.#confirmedAt = 0;
    throw new WirecubeError(
      "warehouse_unavailable",
      `Another process has taken ${this.cluster.address.text} over, or removed it. Stop this one.`,
    );
  }

  /** Fails unless the lock is held at this moment. */
  async confirm(): Promise<void> {
    await this.cluster.first.run(`SELECT 1 FROM ${this.table} LIMIT 0`).catch((error) => this.explain(error));
  }

  /** Quick, unless this process has been cut off or paused for long enough to have lost the lock. */
  async check(): Promise<void> {
    if (Date.now() - this.#confirmedAt > LEASE_SECONDS.trust * 1000) await this.#renew();
  }

  /** If this fails, the lock lapses as after a kill. */
  async release(): Promise<void> {
    clearInterval(this.#timer);

    await this.cluster.first
      .run(`RENAME TABLE ${this.table} TO ${this.cluster.table(`journal_${this.epoch}_free`)}`)
      .catch(() => abandoned.add(this.table));
  }

  #renew(): Promise<void> {
    const renew = async () => {
      const time = Date.now();
      await this.confirm();
      // On a full disk it can still be read.
      await beat(this.cluster).catch(() => {});
      await this.cluster.checkShards().catch((error) => {
        this.#confirmedAt = 0;
        throw error;
      });
      this.#confirmedAt = time;
    };
    this.#renewing ??= renew().finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }
}
