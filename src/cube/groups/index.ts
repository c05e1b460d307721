import type { Dimension, Names } from "../dimension.js";
import type { Cube, Model } from "../model.js";
import { RATE_BUCKET } from "../rate-buckets.js";
import { baseOf } from "./group.js";
import { linkGroup } from "./links.js";
import type { Lists, Network } from "./lists.js";
import { timeGroups } from "./local-time.js";
import { siteGroup } from "./sites.js";

const NO_NETWORKS: readonly Network[] = [];

/** The same model, in which each cube has the groups of its dimensions. */
export function withGroups(model: Model, { networks = NO_NETWORKS, links, zone }: Lists, names: Names): Model {
  const { Traffic, Capture } = model.cubes;
  const addresses = Traffic.dimensions.filter(({ levels }) => levels[0]?.grouping.kind === "prefix");
  const groups: Dimension[] = [
    ...addresses.map((base) => siteGroup(base, networks)),
    linkGroup(links, names),
    ...timeGroups(model.time, zone, Math.max(RATE_BUCKET, model.settings.grain)),
  ];
  const grouped = (cube: Cube) => ({
    ...cube,
    groups: groups.filter((group) => cube.dimensions.includes(baseOf(group))),
  });
  return { ...model, cubes: { Traffic: grouped(Traffic), Capture: grouped(Capture) } };
}
