import type { CoverageRecord } from "../../../coverage/coverage.js";
import { boundsOf } from "../../../coverage/stretches.js";
import type { FinishedLoad } from "../../../ingest/load-writer.js";
import type { Tables } from "../engine.js";

const RECENT_LOADS = 100;

const nameOf = (record: CoverageRecord) => `${record.sensor} ${record.interface} ${record.source}`;

/** What is known of the loads that are there, so that a load which follows on from the last needs no search. */
export class RecentLoads {
  /** By link and source, the stretch that was loaded last. */
  readonly #latest = new Map<string, CoverageRecord>();
  /** As `[address, sensor]`, by load, the newest first. */
  #exporters: [string, string][][] | undefined;

  add({ coverage, fingerprint }: FinishedLoad): void {
    for (const record of coverage) this.#latest.set(nameOf(record), record);
    const exporters = Object.entries(fingerprint.exporters ?? {});
    if (this.#exporters && exporters.length > 0)
      this.#exporters = [exporters, ...this.#exporters.slice(0, RECENT_LOADS - 1)];
  }

  /** For when a load that was added is gone. */
  forget(): void {
    this.#latest.clear();
    this.#exporters = undefined;
  }

  /** No less than the gap to the nearest stretch before the load's own. */
  gapBefore(own: readonly CoverageRecord[]): number {
    const { from } = boundsOf(own);
    return own.reduce((least, record) => {
      const other = record.source === own[0]?.source ? this.#latest.get(nameOf(record)) : undefined;
      return other && other.from < from ? Math.min(least, from - other.to) : least;
    }, Infinity);
  }

  async exporters(open: () => Promise<Tables>): Promise<[string, string][]> {
    if (this.#exporters === undefined) {
      const tables = await open();
      const loads = tables.dialect.from("loads", `identity LIKE '%"exporters":{"%'`);
      const rows = await tables.rows<{ identity: string }>(
        `SELECT identity FROM ${loads} ORDER BY id DESC LIMIT ${RECENT_LOADS}`,
      );
      this.#exporters = rows.map(({ identity }) => Object.entries<string>(JSON.parse(identity).exporters));
    }
    return this.#exporters.flat();
  }
}
