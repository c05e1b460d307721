import { formatAmount } from "../cube/units.js";
import type { AppliedEdit } from "./edit.js";

type Plan = Pick<AppliedEdit, "kind" | "rate" | "per" | "through" | "base" | "share" | "to">;

/** A growth or a move in words. `label` spells a member's name. */
export function planText(plan: Plan, label: (name: string) => string, members = "all traffic"): string {
  const { kind, rate = 0, per, through = "", base, share = 1, to = "" } = plan;
  if (kind === "move") return `move ${formatAmount(share, "percent")} of ${members} to ${label(to)}`;
  const how = kind === "grow" ? `${formatAmount(rate, "percent")} a ${per}` : "by its forecast";
  return `grow ${members} ${how}${base ? ` from ${label(base)}` : ""} through ${label(through)}`;
}
