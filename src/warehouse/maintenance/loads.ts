import { DecoderThread } from "../../ingest/decoder-thread.js";
import { type IngestRequest, type IngestSource, ingest } from "../../ingest/ingest.js";
import type { Load, LoadReport } from "../../ingest/load.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import type { Instance } from "../execution/instance.js";
import { Mutex } from "../execution/locks.js";
import type { ScenarioManager } from "../scenarios/scenario-manager.js";
import { type Removal, type RemovalOptions, removeLoad } from "./remove-load.js";
import { type Expiry, type ExpiryOptions, expireAddresses } from "./retention.js";

/** Changes the loads, one change at a time. */
export class Loads {
  readonly #decoder = new DecoderThread();
  readonly #mutex = new Mutex();

  constructor(
    private readonly instance: Instance,
    private readonly manager: ScenarioManager,
  ) {}

  list(): Promise<Load[]> {
    return this.instance.whileOpen(() => this.instance.store.loads());
  }

  ingest(source: IngestSource, options: IngestRequest): Promise<LoadReport> {
    const { store } = this.instance;
    const target = { grain: store.model.settings.grain, decoder: this.#decoder, beginLoad: () => store.beginLoad() };
    return this.#changing(() => ingest(source, options, { ...target, checkFile: refuseWarehouseFile }));
  }

  remove(id: number, options: RemovalOptions): Promise<Removal> {
    return this.#changing(() => this.manager.paused(() => removeLoad(this.instance, this.manager, id, options)));
  }

  expireAddresses(before: Date, options: ExpiryOptions): Promise<Expiry> {
    return this.#changing(() => this.manager.paused(() => expireAddresses(this.instance, before, options)));
  }

  close(): Promise<void> {
    return this.#decoder.close();
  }

  #changing<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.instance.whileOpen(() => this.#mutex.run(work));
  }
}
