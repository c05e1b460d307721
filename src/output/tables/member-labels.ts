import type { Output } from "../../api/index.js";

export type CellSetMember = Output<"diff">["rows"][number]["members"][number];

/** In these, a member's own name says where it lies. */
const SELF_CONTAINED = new Set(["Time", "Local Time", "Source", "Destination"]);

/** The hierarchy's name, then the member's path. */
function segments({ uniqueName }: CellSetMember): string[] {
  return [...uniqueName.matchAll(/\[((?:[^\]]|\]\])*)\]/g)].map(([, name = ""]) => name.replaceAll("]]", "]"));
}

export function hierarchyOf(member: CellSetMember): string {
  return segments(member)[0] ?? "";
}

export function pathOf(member: CellSetMember): string[] {
  return member.level === "(All)" ? [] : segments(member).slice(1);
}

/** For people: a link also has its name. */
export function titleOf(member: CellSetMember): string {
  const isNamed = hierarchyOf(member) === "Interface" && member.caption !== member.name;
  return isNamed ? `${labelOf(member)} (${member.caption})` : labelOf(member);
}

/** A name that tells the member from all others of its hierarchy: `2026-03`, `edge/eth0`, `TCP/443`. */
export function labelOf(member: CellSetMember): string {
  const [hierarchy = "", ...path] = segments(member);
  return SELF_CONTAINED.has(hierarchy) ? member.name : path.join("/");
}
