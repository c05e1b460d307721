import { isThin } from "../../../src/coverage/fullest-month.js";
import { useAnswer } from "../api/answers.js";
import type { LinkLoad } from "../api/types.js";
import { periodMdx } from "../mdx/periods.js";
import { useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { formatAmount, formatSeconds } from "../ui/format.js";

const USUAL_THRESHOLD = 80;

export function useHeadroom(period: string) {
  const scenario = useWorkspace().scenario?.name;
  return useAnswer("GET /headroom", { scenario, period: periodMdx(period) });
}

/** In percent. */
export function useThreshold(): number {
  const given = Number(useUrl().params.get("threshold"));
  return given > 0 ? given : USUAL_THRESHOLD;
}

type Figures = Omit<LinkLoad, "fullestMonth"> & { readonly period?: string };

export const isByMonth = (period: string) => period === periodMdx("");

/** Such as "2026-04, out". */
export function basisShown({ period, direction, p95, coveredSeconds }: Figures): string {
  const thin = p95 !== null && isThin({ coveredSeconds }) && `only ${formatSeconds(coveredSeconds)} covered`;
  return [period, direction === "unknown" ? "both ways summed" : direction, thin].filter(Boolean).join(", ");
}

export const isOver = ({ utilization }: Figures, threshold: number) => (utilization ?? 0) > threshold / 100;

export const rateShown = (rate: number | null) => (rate === null ? "–" : formatAmount(rate, "bitsPerSecond"));

export const utilizationShown = ({ utilization }: Figures) =>
  utilization === null ? "–" : formatAmount(utilization, "percent");
