import { useAnswer } from "../api/answers.js";
import type { Headroom, LinkLoad } from "../api/types.js";
import { periodMdx } from "../mdx/periods.js";
import { useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { formatAmount } from "../ui/format.js";

const USUAL_THRESHOLD = 80;

export function useHeadroom(period: string) {
  const scenario = useWorkspace().scenario?.name;
  return useAnswer<Headroom>("headroom", { query: { scenario, period: periodMdx(period) } });
}

/** In percent. */
export function useThreshold(): number {
  const given = Number(useUrl().params.get("threshold"));
  return given > 0 ? given : USUAL_THRESHOLD;
}

export const isOver = ({ utilization }: LinkLoad, threshold: number) => (utilization ?? 0) > threshold / 100;

export const rateShown = (rate: number | null) => (rate === null ? "–" : formatAmount(rate, "bitsPerSecond"));

export const utilizationShown = ({ utilization }: LinkLoad) =>
  utilization === null ? "–" : formatAmount(utilization, "percent");
