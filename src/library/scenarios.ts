import { emitWarning } from "../store/store.js";
import type { CreateOptions } from "../warehouse/scenarios/changes.js";
import type { Service } from "../warehouse/service.js";
import { Scenario } from "./scenario.js";

/** A warehouse's scenarios. Their names match in any letter case. */
export class Scenarios {
  readonly #service: Service;

  /** @internal */
  constructor(service: Service) {
    this.#service = service;
  }

  /** Starts from today's actuals or, with `from`, as a branch of another scenario. `onWarning` gets a forecast's warnings. */
  async create(
    name: string,
    { onWarning = emitWarning, ...options }: CreateOptions & { onWarning?(warning: string): void } = {},
  ): Promise<Scenario> {
    const created = await this.#service.createScenario({ ...options, name });
    for (const warning of created.warnings ?? []) onWarning(warning);
    return new Scenario(created.name, this.#service);
  }

  async get(name: string): Promise<Scenario> {
    return new Scenario(this.#service.summaryOf(name).name, this.#service);
  }

  async list(): Promise<Scenario[]> {
    return (await this.#service.listScenarios()).map(({ name }) => new Scenario(name, this.#service));
  }

  async drop(name: string): Promise<void> {
    await this.#service.dropScenario({ name });
  }
}
