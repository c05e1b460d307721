import { isThin } from "../../coverage/fullest-month.js";
import type { CellRequest, CellSource, Selection } from "../../cube/cell-request.js";
import type { Level } from "../../cube/dimension.js";
import type { Key } from "../../cube/keys.js";
import { DIRECTION, LINK_LEVEL } from "../../cube/model.js";
import { periodOf } from "../../cube/time-dimension.js";
import { defined } from "../../errors.js";
import { LIMITS } from "../../mdx/limits.js";
import type { Environment } from "../../mdx/query.js";
import { DIRECTIONS } from "../../pcap/records.js";

/** How full a link is over some time. Rates are in bits per second. Null is not known. */
export interface LinkFigures {
  /** Of the busiest direction. */
  readonly p95: number | null;
  readonly capacity: number | null;
  readonly utilization: number | null;
  /** Null where the link had no traffic. With `unknown`, both ways are summed. */
  readonly direction: "in" | "out" | "unknown" | null;
  /** For how long the link was watched. */
  readonly coveredSeconds: number;
}

export interface LinkLoad extends LinkFigures {
  /** The calendar month with the highest P95, whose `period` is such as `2026-04`. Null if the link was never covered. */
  readonly fullestMonth: (LinkFigures & { readonly period: string }) | null;
}

interface Busiest {
  /** 0 for the whole period. */
  readonly start: Key;
  readonly coveredSeconds: number;
  p95: number;
  mean: number;
  direction: LinkFigures["direction"];
}

/** A few hours' P95 is somewhat above a month's by chance. */
const MUCH_FULLER = 1.5;
const DIRECTION_LEVEL = defined(DIRECTION.levels[0]);

/** 0 for rates that were only added up in another order, so that a tie always goes the same way. */
export const difference = (a: number, b: number) => (Math.abs(a - b) <= 1e-12 * Math.abs(a) ? 0 : a - b);

/** By link, each covered period with its busiest direction. */
async function busiest(
  cells: CellSource,
  request: Pick<CellRequest, "cube" | "where">,
  periods: readonly Level[],
  signal: AbortSignal,
): Promise<(link: Key) => Busiest[]> {
  const read = (reading: CellRequest["reading"], ...levels: Level[]) =>
    cells.read({ ...request, groupBy: [LINK_LEVEL, ...periods, ...levels], reading, limit: LIMITS.positions }, signal);
  const startIn = (keys: readonly (readonly Key[])[], row: number) =>
    periods.length > 0 ? defined(keys[1]?.[row]) : 0n;
  const byLink = new Map<string, Map<Key, Busiest>>();
  const covered = await read({ kind: "coverage" });
  for (const [row, link] of defined(covered.keys[0]).entries()) {
    const start = startIn(covered.keys, row);
    const own = { start, coveredSeconds: Number(covered.values[0]?.[row]), p95: 0, mean: 0, direction: null };
    byLink.set(`${link}`, (byLink.get(`${link}`) ?? new Map<Key, Busiest>()).set(start, own));
  }
  const rates = await read({ kind: "rates", statistics: ["p95", "mean"] }, DIRECTION_LEVEL);
  for (const [row, link] of defined(rates.keys[0]).entries()) {
    const own = defined(byLink.get(`${link}`)?.get(startIn(rates.keys, row)));
    const [p95 = 0, mean = 0] = rates.values.map((column) => Number(column[row]));
    const direction = defined(DIRECTIONS[Number(rates.keys.at(-1)?.[row])]);
    // The rows come in no order, so even a tie has a rule.
    const ahead =
      own.direction === null
        ? 1
        : difference(p95, own.p95) || difference(mean, own.mean) || Number(direction < own.direction);
    if (ahead > 0) Object.assign(own, { p95, mean, direction });
  }
  return (link) => [...(byLink.get(`${link}`)?.values() ?? [])];
}

/** A thin month counts only where there is no better one. Of equally full ones, the latest is taken. */
function fullest(months: readonly Busiest[]): Busiest | undefined {
  const candidates = months.every(isThin) ? months : months.filter((month) => !isThin(month));
  return candidates.toSorted((a, b) => difference(b.p95, a.p95) || Number(b.start - a.start))[0];
}

/** Gives each link's load within a period. */
export async function linkUtilizations(
  { model, names, signal }: Environment,
  cells: CellSource,
  period: Selection,
): Promise<{ of(link: Key): LinkLoad; fullerThinMonth(link: Key): string | undefined }> {
  const request = { cube: model.cubes.Traffic, where: [period] };
  const monthLevel = defined(model.time.levels.find((level) => periodOf(level) === "month"));
  const capacities = await cells.capacities(signal);
  const [wholes, months] = await Promise.all([
    busiest(cells, request, [], signal),
    busiest(cells, request, [monthLevel], signal),
  ]);
  const nameOf = (month: Busiest) => `${monthLevel.label(month.start, names)}`;
  const fullerThinMonth = (link: Key) => {
    const own = months(link);
    const fuller = own.find(({ p95 }) => p95 > MUCH_FULLER * (fullest(own)?.p95 ?? 0));
    return fuller && nameOf(fuller);
  };
  const of = (link: Key): LinkLoad => {
    const capacity = capacities.get(link) ?? null;
    const figures = (own: Busiest | undefined): LinkFigures => ({
      p95: own?.p95 ?? null,
      capacity,
      utilization: own && capacity ? own.p95 / capacity : null,
      direction: own?.direction ?? null,
      coveredSeconds: own?.coveredSeconds ?? 0,
    });
    const month = fullest(months(link));
    return {
      ...figures(wholes(link)[0]),
      fullestMonth: month ? { period: nameOf(month), ...figures(month) } : null,
    };
  };
  return { of, fullerThinMonth };
}
