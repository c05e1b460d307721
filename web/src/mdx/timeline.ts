import { useMdx } from "../api/answers.js";
import { useWorkspace } from "../state/workspace.js";
import { bracketed } from "./names.js";
import { between, LEVELS, levelOf, periodMdx, startOf } from "./periods.js";

/** More bars than this blur into each other. */
const MOST_STEPS = 400;

export interface Timeline {
  /** The length of a step, such as "day" or "5 minutes". */
  readonly stepName: string;
  /** Every step from the first with traffic to the last, so that a gap shows as one. */
  readonly steps: readonly string[];
  /** The same as MDX. */
  readonly set: string;
}

const rangeOf = (first: string, last: string) => `{${bracketed("Time", first)} : ${bracketed("Time", last)}}`;

function stepNameOf(level: string, grain: number): string {
  const unit = LEVELS.find(({ name }) => name === level);
  const count = unit && "seconds" in unit ? grain / unit.seconds : 1;
  return count > 1 ? `${count} ${level.toLowerCase()}s` : level.toLowerCase();
}

function useExtent(set: string | undefined, scenarios: string) {
  const ends =
    set &&
    `WITH SET [Filled] AS NonEmpty(${set}, ${scenarios}) SELECT {Head([Filled]), Tail([Filled])} ON 0 FROM [Traffic]`;
  const answer = useMdx(ends);
  const [first, last] = answer.data?.axes[0]?.positions.map(([member]) => member?.name) ?? [];
  return { answer, first, last };
}

/**
 * The finest steps that suit the part of a period that has traffic, in the scenario or in the actuals. `data` is null for
 * a period with none.
 */
export function useTimeline(period: string, withActuals = false): { data?: Timeline | null; error: Error | null } {
  const { grain } = useWorkspace().about.settings;
  const scenarios = withActuals ? "{[Scenario].DefaultMember, [Scenario].[Actuals]}" : "{[Scenario].DefaultMember}";
  const levels = LEVELS.flatMap((level) =>
    "seconds" in level ? { name: level.name, seconds: Math.max(level.seconds, grain) } : [],
  ).filter(({ seconds }, i, all) => seconds !== all[i - 1]?.seconds);
  const under = (level: string) => `Descendants({${periodMdx(period)}}, ${bracketed("Time", level)})`;
  const isShort = period.includes("T");
  const days = useExtent(isShort ? `{${periodMdx(period)}}` : under("Day"), scenarios);
  const isOneDay = !isShort && days.first !== undefined && days.first === days.last && levels.length > 1;
  const hours = useExtent(isOneDay ? `${bracketed("Time", `${days.first}`)}.Children` : undefined, scenarios);

  const { answer, first, last } = isOneDay ? hours : days;
  const unit = levels.find(({ name }) => name === levelOf(first ?? "")?.name)?.seconds ?? 0;
  const span = first && last ? (startOf(last) - startOf(first)) / 1000 + unit : undefined;
  const level = span && (levels.findLast(({ seconds }) => span / seconds <= MOST_STEPS)?.name ?? "Month");
  const within =
    first && last && (level === "Month" ? rangeOf(first.slice(0, 7), last.slice(0, 7)) : rangeOf(first, last));
  const fine = useExtent(level ? `Descendants(${within}, ${bracketed("Time", level)})` : undefined, scenarios);

  const error = days.answer.error ?? hours.answer.error ?? fine.answer.error;
  if (!level) return { data: answer.data && null, error };
  if (!fine.first || !fine.last) return { data: fine.answer.data && null, error };
  return {
    data: {
      stepName: stepNameOf(level, grain),
      steps: between(fine.first, fine.last, grain),
      set: rangeOf(fine.first, fine.last),
    },
    error,
  };
}
