import { HEAD_BYTES, headsOf } from "../../ingest/duplicates.js";
import type { EarlierLoad, FinishedLoad } from "../../ingest/load-writer.js";
import type { Tables } from "./engine.js";
import { inLoads } from "./load-range.js";
import { loadsWithHeads } from "./load-records.js";

/** A process that loads fewer files than this is better off searching the table for each. */
const WORTH_A_FILTER = 4;
const FILTER_BITS = 2 ** 25;
const PAGE = 100_000;

const bitOf = (head: string) => Number.parseInt(head.slice(-7), 16) % FILTER_BITS;

type UseTables = <Result>(work: (tables: Tables) => Promise<Result>) => Promise<Result>;

/** Finds the loads that a file may repeat or continue. For most files, a Bloom filter tells that there are none. */
export class HeadIndex {
  /** Those of the loads that may grow and are shorter than a head. */
  readonly #shortLengths = new Set<number>();
  readonly #filter = new Uint8Array(FILTER_BITS / 8);
  #hasLengths = false;
  #hasHeads = false;
  #searches = 0;
  #filling: Promise<void> | undefined;

  constructor(private readonly use: UseTables) {}

  /** Before the load is committed. If it never is, or is removed, that costs only a search. */
  add({ fingerprint: { head, contentBytes }, mayGrow }: FinishedLoad): void {
    this.#addHead(head);
    if (mayGrow && contentBytes < HEAD_BYTES) this.#shortLengths.add(contentBytes);
  }

  async earlierLoads(start: Uint8Array, lastLoad: number): Promise<EarlierLoad[]> {
    if (lastLoad === 0) return [];
    this.#searches++;
    while (!this.#hasLengths || (!this.#hasHeads && this.#searches >= WORTH_A_FILTER)) {
      this.#filling ??= this.use((tables) => this.#fill(tables, lastLoad)).finally(() => {
        this.#filling = undefined;
      });
      await this.#filling;
    }
    const [own = "", ...shorter] = headsOf(start, this.#shortLengths);
    const likely = shorter.filter((head) => this.#mayHave(head));
    if (likely.length === 0 && !this.#mayHave(own)) return [];
    return this.use((tables) => loadsWithHeads(tables, [own, ...likely]));
  }

  async #fill(tables: Tables, lastLoad: number): Promise<void> {
    const { from } = tables.dialect;
    if (!this.#hasLengths) {
      const short = from("loads", `content_bytes < ${HEAD_BYTES} AND may_grow = 1`);
      const [lengths = []] = await tables.numbers(`SELECT DISTINCT content_bytes FROM ${short}`);
      for (const length of lengths) this.#shortLengths.add(Number(length));
      this.#hasLengths = true;
      return;
    }
    for (let after = 0; after < lastLoad; after += PAGE) {
      const page = from("loads", inLoads({ after, through: after + PAGE }, "id"));
      for (const { head } of await tables.rows<{ head: string }>(`SELECT head FROM ${page}`)) this.#addHead(head);
    }
    this.#hasHeads = true;
  }

  #addHead(head: string): void {
    const bit = bitOf(head);
    this.#filter[bit >> 3] = (this.#filter[bit >> 3] ?? 0) | (1 << (bit & 7));
  }

  #mayHave(head: string): boolean {
    const bit = bitOf(head);
    return !this.#hasHeads || ((this.#filter[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
  }
}
