import { setTimeout as sleep } from "node:timers/promises";
import type { Names } from "../../cube/dimension.js";
import { messageOf, WirecubeError } from "../../errors.js";
import type { IngestRequest, IngestSource } from "../../ingest/ingest.js";
import type { Load, LoadReport } from "../../ingest/load.js";
import { LoadQueue } from "../../ingest/load-queue.js";
import { Mutex } from "../../locks.js";
import type { LoadPage } from "../../store/sql/load-records.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import type { Instance } from "../execution/instance.js";
import type { ScenarioManager } from "../scenarios/scenario-manager.js";
import { Merger } from "./merger.js";
import { loadNumbered, type Removal, type RemovalOptions, removeLoad } from "./remove-load.js";
import { type Expiry, type ExpiryOptions, expireAddresses } from "./retention.js";

const READS_PATIENCE_MS = 2000;

/** Changes the loads, one change at a time. */
export class Loads {
  readonly merger: Merger;
  readonly #mutex = new Mutex();
  readonly #queue: LoadQueue;

  constructor(
    private readonly instance: Instance,
    private readonly manager: ScenarioManager,
    tailRows: number,
  ) {
    const { store } = instance;
    this.merger = new Merger(instance, this.#mutex, { tailRows, isBusy: () => this.#queue.isBusy });
    this.#queue = new LoadQueue({
      store,
      grain: store.model.settings.grain,
      names: () => store.actuals().catalog.names,
      checkFile: refuseWarehouseFile,
      exclusively: (work) => this.#mutex.run(work),
      committed: (size) => this.merger.afterLoads(size),
    });
  }

  /** Takes up the merging that a kill or a migration has left. A long tail is rolled up first, since it slows every query. */
  resume(): Promise<void> {
    return this.#mutex.run(() => this.merger.afterLoads(this.instance.store.actuals().catalog.layout.tail));
  }

  async list({ after, before, limit }: LoadPage): Promise<Load[]> {
    if ([after, before, limit].some((value) => value !== undefined && !(Number.isSafeInteger(value) && value >= 0)))
      throw new WirecubeError("invalid_argument", "after, before and limit are whole numbers from 0.");
    return this.instance.whileOpen(() => this.instance.store.loads({ after, before, limit }));
  }

  get(id: number): Promise<Load> {
    return this.instance.whileOpen(() => loadNumbered(this.instance.store, id));
  }

  ingest(source: IngestSource, request: IngestRequest): Promise<LoadReport> {
    return this.instance.whileOpen(() => this.#queue.add({ source, request }));
  }

  addNames(names: Names): Promise<void> {
    return this.instance.whileOpen(() => this.#mutex.run(() => this.instance.store.addNames(names)));
  }

  remove(id: number, options: RemovalOptions): Promise<Removal> {
    return this.#rewriting(() => removeLoad(this.instance, this.manager, id, options));
  }

  expireAddresses(before: Date, options: ExpiryOptions): Promise<Expiry> {
    return this.#rewriting(() => expireAddresses(this.instance, before, options), options.dryRun);
  }

  async close(): Promise<void> {
    await Promise.all([this.#queue.close(), this.merger.settled()]);
  }

  #rewriting<Result>(work: () => Promise<Result>, isDryRun = false): Promise<Result> {
    return this.instance.whileOpen(() =>
      this.#mutex.run(async () => {
        const result = await this.manager.paused(work).finally(() => {
          this.#queue.discardDecoded();
          this.merger.wake();
        });
        if (!isDryRun) await this.#reclaimSpace();
        return result;
      }),
    );
  }

  /** The change stands, whatever becomes of this. Rows take their room for as long as a read may see them. */
  async #reclaimSpace(): Promise<void> {
    const { instance } = this;
    await Promise.race([instance.readsEnded(), sleep(READS_PATIENCE_MS, undefined, { ref: false })]);
    await instance.store
      .reclaimSpace()
      .catch((error) =>
        instance.warn(`The file was not made smaller, but later loads use the room. ${messageOf(error)}`),
      );
  }
}
