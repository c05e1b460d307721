import { DIRECTION, INTERFACE, LINK_LEVEL } from "../cube/model.js";
import type { Context } from "./cells/context.js";

/** Whether the cell adds up the traffic of links that flows crossed from one to the other. */
export function addsBothSides(context: Context, twoSidedSensors: readonly string[]): boolean {
  const kind = context.measure.measure?.kind;
  const memberOf = (name: string) => context.members.find(({ hierarchy }) => hierarchy.name === name);
  const [links, direction] = [memberOf(INTERFACE.name), memberOf(DIRECTION.name)];
  if ((kind !== "stored" && kind !== "rate") || links === undefined || direction?.depth !== 0) return false;
  if (context.restrictions.some(({ hierarchies }) => hierarchies.includes(direction.hierarchy))) return false;
  return links.depth < LINK_LEVEL.depth && twoSidedSensors.some((sensor) => links.depth === 0 || links.name === sensor);
}
