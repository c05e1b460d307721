// What the reports on links have to say beside their figures.

import { type linkLabel, listed, warningOn } from "../../cube/units.js";
import type { TaskEnvironment } from "../execution/context.js";

type Link = Parameters<typeof linkLabel>[0];

export const unknownDirections = (links: readonly Link[]) =>
  warningOn(
    links,
    (names) =>
      `The direction is unknown on ${names}, so both ways are summed, which can be twice the true load. Load with --home and your own networks to tell them apart.`,
  );

export const beforeUpgrade = (names: string) =>
  `All data of ${names} is from before its latest upgrade, so no month counts. Name a period, or plan later months with grow.`;

/** What may be wrong with the figures of any link. */
export function caveatsOn({ actuals, scenario, snapshot }: TaskEnvironment): string[] {
  const { lastLoad, stats } = actuals.catalog;
  const caveats = [];
  if (snapshot.lastLoad < lastLoad)
    caveats.push(
      `The scenario ${scenario} does not see the latest loads, nor any links that only they have. Rebase it to take them in.`,
    );
  if (stats.withoutLength.length > 0)
    caveats.push(
      `Rows that lie far apart were loaded by an earlier release, and count for five minutes each, so their rates may be too high. Remove load ${listed(stats.withoutLength.map(String))}, and load the files again.`,
    );
  return caveats;
}
