import { defined } from "../../errors.js";
import { type Load, loadFromJson } from "../../ingest/load.js";
import type { EarlierLoad } from "../../ingest/load-writer.js";
import type { Tables } from "./engine.js";
import { allOf } from "./key-expressions.js";

/** Some of the loads, by their numbers. They come oldest first. */
export interface LoadPage {
  /** Only those after this one. */
  readonly after?: number;
  /** Only those before this one. */
  readonly before?: number;
  /** At most so many: those next to `after` if that is given, and else the newest. */
  readonly limit?: number;
}

export async function readLoads(tables: Tables, { after, before, limit }: LoadPage): Promise<Load[]> {
  const within = allOf([`id > ${after ?? 0}`, ...(before === undefined ? [] : [`id < ${before}`])]);
  const isBackwards = limit !== undefined && after === undefined;
  const rows = await tables.rows<{ summary: string }>(
    `SELECT summary FROM ${tables.dialect.from("loads", within)}
     ORDER BY id ${isBackwards ? "DESC" : ""} ${limit === undefined ? "" : `LIMIT ${limit}`}`,
  );
  return (isBackwards ? rows.reverse() : rows).map(({ summary }) => loadFromJson(summary));
}

/** The newest load that holds only what was added to this one's file. */
export async function sequelOf(tables: Tables, id: number): Promise<number | undefined> {
  const sequels = tables.dialect.from("loads", `id > ${id} AND summary LIKE '%"continues":${id},%'`);
  const [[sequel] = []] = await tables.numbers(`SELECT id FROM ${sequels} ORDER BY id DESC LIMIT 1`);
  return sequel === undefined ? undefined : Number(sequel);
}

/** The loads that have the first head, and those that may grow and have another. */
export async function loadsWithHeads(tables: Tables, heads: readonly string[]): Promise<EarlierLoad[]> {
  if (heads.some((head) => /\W/.test(head))) throw new Error("A head is a hash");
  const condition = `head IN (${heads.map((head) => `'${head}'`)}) AND (head = '${defined(heads[0])}' OR may_grow = 1)`;
  const rows = await tables.rows<{ content_bytes: number | bigint; head: string; identity: string; summary: string }>(
    `SELECT content_bytes, head, identity, summary FROM ${tables.dialect.from("loads", condition)} ORDER BY id`,
  );
  return rows.map((row) => ({
    load: loadFromJson(row.summary),
    fingerprint: { ...JSON.parse(row.identity), head: row.head, contentBytes: Number(row.content_bytes) },
  }));
}
