import { AGE_EXAMPLES, parseAge } from "../../cube/age.js";
import { DAY } from "../../cube/calendar.js";
import { messageOf, WirecubeError } from "../../errors.js";
import { Mutex } from "../../locks.js";
import type { Instance } from "../execution/instance.js";
import type { Loads } from "./loads.js";
import type { Expiry, ExpiryOptions } from "./retention.js";

export interface Retention {
  /** How long cells keep their addresses, such as `90d`. Null is for ever. */
  readonly addresses: string | null;
}

export interface RetentionChange extends Retention {
  /** What the rule dropped at once. */
  readonly expiry: Expiry | null;
}

const APPLY_EVERY_MS = 3_600_000;

/** Whole days go at once, so that a server rewrites its facts once a day. */
function cutOff(age: string): Date {
  const seconds = parseAge(age);
  if (seconds === undefined)
    throw new WirecubeError("invalid_argument", `${JSON.stringify(age)} is no age. Give ${AGE_EXAMPLES}.`);
  return new Date(Math.max(0, Math.floor((Date.now() / 1000 - seconds) / DAY)) * DAY * 1000);
}

/** The standing rule for how long addresses are kept. */
export class RetentionRule {
  /** So that a rule is never applied after it was changed. */
  readonly #mutex = new Mutex();

  constructor(
    private readonly instance: Instance,
    private readonly loads: Loads,
  ) {}

  async get(): Promise<Retention> {
    const { keepAddresses } = await this.instance.whileOpen(
      async () => this.instance.store.actuals().catalog.properties,
    );
    return { addresses: keepAddresses ?? null };
  }

  /** A rule that a scenario stands against is refused, as a single run is. */
  set(addresses: string | null, options: ExpiryOptions): Promise<RetentionChange> {
    const { instance } = this;
    return this.#mutex.run(async () => {
      const expiry = addresses === null ? null : await this.loads.expireAddresses(cutOff(addresses), options);
      if (!options.dryRun) await instance.changeProperties(() => ({ keepAddresses: addresses ?? undefined }));
      return { addresses, expiry };
    });
  }

  /** Applies the rule now and every hour, until the function that this gives is called. */
  enforce(report: { applied(expiry: Expiry): void; failed(warning: string): void }): () => Promise<void> {
    const stop = new AbortController();
    const apply = () =>
      this.#mutex
        .run(async () => {
          const { addresses } = await this.get();
          const expiry = addresses && (await this.loads.expireAddresses(cutOff(addresses), { signal: stop.signal }));
          if (expiry && expiry.cells > 0) report.applied(expiry);
        })
        .catch((error) => {
          if (!stop.signal.aborted)
            report.failed(`The retention rule was not applied, and is tried again in an hour. ${messageOf(error)}`);
        });
    let last = apply();
    const timer = setInterval(() => {
      last = apply();
    }, APPLY_EVERY_MS).unref();
    return () => {
      clearInterval(timer);
      stop.abort();
      return last;
    };
  }
}
