import type { DuckDBAppender, DuckDBConnection, DuckDBMaterializedResult } from "@duckdb/node-api";
import { messageOf } from "../../errors.js";
import type { WaitGroup } from "../../locks.js";
import type { Change, Derivation, NumberColumns, StoredValue } from "../sql/engine.js";
import { dialect } from "./dialect.js";
import { api } from "./driver.js";
import { explainFailure } from "./failures.js";
import { numberColumns } from "./number-columns.js";

export type Parameter = string | number | null;

/** Lends a session to some work. */
export type Use = <Result>(work: (session: Session) => Promise<Result>) => Promise<Result>;

const INTERRUPT_EVERY_MS = 20;
const FIRST_UNCOMMITTED_ROW = 36_028_797_018_960_000n;

export interface SessionObserver {
  /** Those of all the database's sessions. */
  readonly statements: WaitGroup;
  closed(): void;
  invalidated(): void;
}

export function appendValue(appender: DuckDBAppender, value: StoredValue): void {
  if (value === null) appender.appendNull();
  else if (typeof value === "number") appender.appendDouble(value);
  else if (typeof value === "bigint") appender.appendHugeInt(value);
  else appender.appendVarchar(value);
}

/** One connection. It runs one statement at a time. */
export class Session implements Change {
  readonly dialect = dialect;
  #isRewriting = false;

  constructor(
    readonly connection: DuckDBConnection,
    private readonly observer: SessionObserver,
  ) {}

  /** Text is bound as VARCHAR and numbers as DOUBLE. */
  run(sql: string, parameters?: readonly Parameter[], signal?: AbortSignal): Promise<DuckDBMaterializedResult> {
    const types = parameters?.map((value) => (typeof value === "number" ? api.DOUBLE : api.VARCHAR));
    return this.interruptible(signal, () => this.connection.run(sql, parameters && [...parameters], types));
  }

  /** When the signal aborts, the engine stops and this throws the signal's reason. */
  async interruptible<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    let timer: NodeJS.Timeout | undefined;
    // An interrupt is lost if the statement has not started yet, so it is repeated.
    const interrupt = () => {
      timer = setInterval(() => this.connection.interrupt(), INTERRUPT_EVERY_MS);
    };
    signal?.addEventListener("abort", interrupt);
    try {
      return await this.observer.statements.add(work());
    } catch (error) {
      if (/been invalidated/.test(messageOf(error))) this.observer.invalidated();
      signal?.throwIfAborted();
      throw explainFailure(error);
    } finally {
      signal?.removeEventListener("abort", interrupt);
      clearInterval(timer);
    }
  }

  /** Resolves once the statements that other sessions are running now have ended. */
  othersEnded(): Promise<unknown> {
    return this.observer.statements.ended();
  }

  async numbers(sql: string, signal?: AbortSignal): Promise<NumberColumns> {
    return numberColumns(await this.run(sql, undefined, signal));
  }

  async rows<Row>(sql: string, parameters?: readonly Parameter[]): Promise<Row[]> {
    return (await (await this.run(sql, parameters)).getRowObjectsJS()) as Row[];
  }

  /** The names of the warehouse's tables. */
  async tables(): Promise<string[]> {
    const sql = "SELECT table_name AS name FROM duckdb_tables() WHERE database_name = 'warehouse'";
    return (await this.rows<{ name: string }>(sql)).map(({ name }) => name);
  }

  async insert(table: string, rows: readonly (readonly StoredValue[])[]): Promise<void> {
    if (rows.length === 0) return;
    await this.append(table, (appender) => {
      for (const row of rows) {
        for (const value of row) appendValue(appender, value);
        appender.endRow();
      }
    });
  }

  async append(table: string, work: (appender: DuckDBAppender) => void): Promise<void> {
    const appender = await this.connection.createAppender(table, "main", "warehouse");
    try {
      work(appender);
      appender.closeSync();
    } catch (error) {
      throw explainFailure(error);
    }
  }

  async derive(table: string, { values, from, order, replaces, signal }: Derivation): Promise<void> {
    const [[lastOld] = []] = replaces
      ? await this.numbers(`SELECT coalesce(max(rowid), -1) FROM ${dialect.from(table, replaces)}`, signal)
      : [];
    const { rowsChanged } = await this.run(
      `INSERT INTO warehouse.${table} SELECT ${values} FROM ${from} ${order ? `ORDER BY ${order}` : ""}`,
      undefined,
      signal,
    );
    if (replaces) await this.delete(table, `${replaces} AND rowid <= ${lastOld}`);
    if (this.#isRewriting && rowsChanged > 0) await this.#hideUntilCommitted(table);
  }

  /**
   * For transactions that append to loads that are already visible, which no id protects. Their rows go through the log
   * (see torn-commits.ts), and no read sees them beside the rows that they replace.
   */
  async rewriting<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#isRewriting = true;
    try {
      return await this.without("enable_optimistic_write", work);
    } finally {
      this.#isRewriting = false;
    }
  }

  /**
   * A commit moves a large append into its table whole, where others see it before the commit's deletes. It copies the rows
   * instead, and keeps them hidden, if one of them has been deleted (`LocalStorage::Flush`).
   */
  async #hideUntilCommitted(name: string): Promise<void> {
    const table = `warehouse.${name}`;
    const isOwn = `rowid >= ${FIRST_UNCOMMITTED_ROW}`;
    const { rowsChanged } = await this.run(`INSERT INTO ${table} FROM ${table} WHERE ${isOwn} LIMIT 1;
      DELETE FROM ${table} WHERE ${isOwn} AND rowid = (SELECT max(rowid) FROM ${table} WHERE ${isOwn})`);
    if (rowsChanged !== 1) throw new Error(`The rows that were added to ${name} are not found`);
  }

  async delete(table: string, condition: string): Promise<void> {
    await this.run(`DELETE FROM warehouse.${table} WHERE ${condition}`);
  }

  async transaction<T>(work: () => Promise<T>): Promise<T> {
    await this.run("BEGIN");
    try {
      const result = await work();
      await this.commit();
      return result;
    } finally {
      await this.rollBack();
    }
  }

  /** Turns one of the engine's settings off meanwhile. */
  async without<Result>(setting: string, work: () => Promise<Result>): Promise<Result> {
    await this.run(`SET GLOBAL ${setting} = false`);
    try {
      return await work();
    } finally {
      await this.run(`SET GLOBAL ${setting} = true`);
    }
  }

  /** A checkpoint may follow the commit. If only that fails, the change has been made. */
  commit(): Promise<void> {
    return this.interruptible(undefined, async () => {
      await this.connection.run("COMMIT").catch((error) => {
        if (!/COMMIT succeeded and is durable/.test(messageOf(error))) throw error;
        this.observer.invalidated();
      });
    });
  }

  /** Does nothing where no transaction is open. */
  async rollBack(): Promise<void> {
    await this.run("ROLLBACK").catch(() => {});
  }

  close(): void {
    this.connection.closeSync();
    this.observer.closed();
  }
}
