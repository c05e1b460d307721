import { parseShorthand } from "../../allocation/shorthand.js";
import { WirecubeError } from "../../errors.js";
import { Mutex } from "../../locks.js";
import type { Instance } from "../execution/instance.js";
import type { LinkCapacity } from "../reports/links.js";

/** Takes bits per second as a number, or as text such as `10G` or `2.5 Gbit/s`. */
function parseCapacity(given: number | string): number {
  const shorthand = typeof given === "string" ? parseShorthand(given) : undefined;
  const isRate = shorthand === undefined || (!shorthand.isChange && shorthand.unit !== "bytes");
  const value = shorthand?.amount ?? Number(given);
  if (!isRate || !(value > 0 && Number.isFinite(value))) {
    throw new WirecubeError(
      "invalid_argument",
      `${given} is not a capacity. Give bits per second above zero, such as 10G or 2.5Gbit/s.`,
    );
  }
  return value;
}

/** The interfaces' capacities, which are set in the actuals. */
export class Capacities {
  readonly #mutex = new Mutex();

  constructor(private readonly instance: Instance) {}

  async list(scenario?: string, signal?: AbortSignal, member = "[Interface].[All]"): Promise<LinkCapacity[]> {
    return (await this.instance.read(scenario, signal, ["links", member])).map(({ key, ...link }) => link);
  }

  async set(member: string, capacity: number | string | null): Promise<LinkCapacity[]> {
    const bitsPerSecond = capacity === null ? undefined : parseCapacity(capacity);
    const { instance } = this;
    return this.#mutex.run(async () => {
      const keys = (await instance.read(undefined, undefined, ["links", member])).map(({ key }) => key);
      if (keys.length === 0)
        throw new WirecubeError("invalid_argument", `${member} is no interface. Name one, or a sensor.`);
      await instance.whileOpen(() => instance.store.setCapacity(keys, bitsPerSecond));
      return this.list(undefined, undefined, member);
    });
  }
}
