import { changedLinks } from "../../cube/groups/link-list.js";
import type { LinkEntry, Network } from "../../cube/groups/lists.js";
import { zoneNamed } from "../../cube/zones.js";
import { WirecubeError } from "../../errors.js";
import type { Actuals } from "../../store/actuals.js";
import type { Instance } from "../execution/instance.js";
import type { LinkCapacity } from "../reports/links.js";
import { checkCount, wrong } from "./entries.js";
import { checkedLinks, type LinkUpdate, parseCapacity } from "./links.js";
import { changedNetworks, type NetworkChange } from "./networks.js";

/** The networks, the links and the zone, which the groups are made of. Each change is whole or not at all. */
export class ListKeeper {
  constructor(private readonly instance: Instance) {}

  async networks(): Promise<{ networks: readonly Network[] }> {
    return { networks: await this.#read(({ catalog }) => catalog.properties.networks ?? []) };
  }

  async changeNetworks(
    changes: readonly NetworkChange[],
    replaces: boolean,
  ): Promise<{ networks: readonly Network[] }> {
    let networks: readonly Network[] = [];
    await this.instance.changeProperties(({ catalog }) => {
      networks = changedNetworks(replaces ? [] : (catalog.properties.networks ?? []), changes);
      return { networks };
    });
    return { networks };
  }

  async links(): Promise<{ links: readonly LinkEntry[] }> {
    return { links: await this.#read((actuals) => actuals.links()) };
  }

  async changeLinks(updates: readonly LinkUpdate[]): Promise<{ links: readonly LinkEntry[] }> {
    const changes = checkedLinks(updates);
    let links: readonly LinkEntry[] = [];
    await this.instance.changeProperties(async (actuals) => {
      const before = await actuals.links();
      const keyOf = (link: LinkUpdate) => JSON.stringify([link.sensor, link.interface, link.from]);
      const listed = new Set(before.map(keyOf));
      const absent = changes.find((change) => change.remove && !listed.has(keyOf(change)));
      if (absent)
        throw wrong(
          `${absent.sensor}/${absent.interface} ${absent.from ? `has no capacity from ${absent.from}` : "is not on the list"}. Name an entry that is there.`,
        );
      links = changedLinks(before, changes);
      checkCount(links);
      return { links };
    });
    return { links };
  }

  async zone(): Promise<{ zone: string }> {
    return { zone: await this.#read(({ catalog }) => catalog.properties.zone ?? "UTC") };
  }

  async setZone(name: string): Promise<{ zone: string }> {
    const zone = name.trim();
    zoneNamed(zone);
    await this.instance.changeProperties(() => ({ zone }));
    return { zone };
  }

  async capacities(scenario?: string, signal?: AbortSignal, member = "[Interface].[All]"): Promise<LinkCapacity[]> {
    return (await this.instance.read(scenario, signal, ["links", member])).map(({ key, ...link }) => link);
  }

  /** For the links at or under a member. */
  async setCapacity(member: string, given: number | string | null): Promise<LinkCapacity[]> {
    const capacity = given === null ? null : parseCapacity(given);
    const links = await this.capacities(undefined, undefined, member);
    if (links.length === 0) throw wrong(`${member} is no interface. Name one, or a sensor.`);
    const dated = (await this.links()).links.find(
      (entry) => entry.from && links.some((link) => link.sensor === entry.sensor && link.interface === entry.interface),
    );
    if (dated)
      throw new WirecubeError(
        "conflict",
        `${dated.sensor}/${dated.interface} has capacities with dates, so one cannot hold for all time. Change one of them with: wirecube links set`,
      );
    await this.changeLinks(links.map((link) => ({ sensor: link.sensor, interface: link.interface, capacity })));
    return this.capacities(undefined, undefined, member);
  }

  #read<Result>(of: (actuals: Actuals) => Result | Promise<Result>): Promise<Result> {
    return this.instance.whileOpen(async () => of(this.instance.store.actuals()));
  }
}
