// A link's weekly P95, carried forward. It works on logarithms, so growth compounds and a spike weighs little.

import { defined } from "../errors.js";

/** A whole week's P95. Weeks are numbered, and some may be missing. */
export interface WeeklyRate {
  readonly week: number;
  readonly p95: number;
}

export interface Outlook {
  readonly p95: number;
  readonly low: number;
  readonly high: number;
}

export interface Trend {
  /** The logarithm of a week's growth factor. It is 0 where no trend stands out from the noise. */
  readonly slope: number;
  /** For so many weeks after the last, with a band that should hold the true figure 80% of the time. */
  after(weeks: number): Outlook;
}

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Line {
  readonly slope: number;
  /** Each point's distance from the line through its own segment. */
  readonly residuals: readonly number[];
  /** One, or the two sides of a step. */
  readonly segments: readonly (readonly Point[])[];
}

export const LEAST_WEEKS = 4;
const MOST_WEEKS = 52;
/** The level is the median of so many of the latest weeks. */
const LEVEL_WEEKS = 8;
/** A step needs so many weeks on each side, or it could be a holiday. */
const STEP_WEEKS = 4;
/** A slope counts from so many standard errors on. */
const CLEAR = 2;
/** About 3% a month. A slope whose error is as large counts half. */
const USUAL_SLOPE = 0.007;
/** Past errors are taken up to so many weeks ahead. */
const ERROR_WEEKS = 13;
/** Past errors are those of a slope that has seen the answers, and a trend may bend. So the band is wider than they are. */
const WIDENING = { level: 1.15, slope: 2 };
/** A week below this share of the latest ones is idle. */
const IDLE = 0.01;
/** An idle week counts as this share of the busiest, since 0 has no logarithm. */
const FLOOR = 1e-4;
/** Less than this is rounding. */
const EXACT = 1e-9;
/** Of a normal distribution: the standard deviation per median deviation, and the half width of its middle 80%. */
const [PER_MEDIAN, MIDDLE_80] = [1.4826, 1.2816];

function quantile(values: readonly number[], share: number): number {
  const sorted = Float64Array.from(values).sort();
  const place = share * (sorted.length - 1);
  const [below, above] = [defined(sorted[Math.floor(place)]), defined(sorted[Math.ceil(place)])];
  return below + (above - below) * (place % 1);
}

const median = (values: readonly number[]) => quantile(values, 0.5);
const sum = (values: readonly number[]) => values.reduce((a, b) => a + b, 0);
const levelOf = (points: readonly Point[], slope: number) => median(points.map(({ x, y }) => y - slope * x));
const noiseOf = ({ residuals }: Line) => PER_MEDIAN * median(residuals.map(Math.abs));

/** Theil and Sen's: the median of the slopes between any two points of a segment. */
function lineThrough(segments: readonly (readonly Point[])[]): Line {
  const slopes: number[] = [];
  for (const points of segments)
    for (const [i, a] of points.entries()) for (const b of points.slice(0, i)) slopes.push((a.y - b.y) / (a.x - b.x));
  const slope = median(slopes);
  const residuals = segments.flatMap((points) => {
    const level = levelOf(points, slope);
    return points.map(({ x, y }) => y - slope * x - level);
  });
  return { slope, residuals, segments };
}

/** A new customer or a rerouting raises the level once, which one line would take for growth. */
function withAnyStep(points: readonly Point[]): Line {
  const whole = lineThrough([points]);
  const cap = 3 * noiseOf(whole);
  if (cap < EXACT) return whole;
  const loss = ({ residuals }: Line) => sum(residuals.map((own) => Math.min(Math.abs(own), cap)));
  const jumpAt = (i: number) =>
    Math.abs(
      levelOf(points.slice(i, i + STEP_WEEKS), whole.slope) - levelOf(points.slice(i - STEP_WEEKS, i), whole.slope),
    );
  const [stepped] = [...points.keys()]
    .filter((i) => i >= STEP_WEEKS && i <= points.length - STEP_WEEKS)
    .map((i) => ({ i, jump: jumpAt(i) }))
    .sort((a, b) => b.jump - a.jump)
    .slice(0, STEP_WEEKS)
    .map(({ i }) => lineThrough([points.slice(0, i), points.slice(i)]))
    .sort((a, b) => loss(a) - loss(b));
  // The step has to pay for its height and for the search of its place, as in Schwarz's criterion.
  const { length } = points;
  return stepped && length * Math.log(loss(whole) / loss(stepped)) > 2 * Math.log(length) ? stepped : whole;
}

/** Weeks that stray together tell less than as many that stray apart. */
function slopeError(line: Line): number {
  const { residuals, segments } = line;
  const noise = noiseOf(line);
  if (noise < EXACT) return 0;
  const clipped = residuals.map((own) => Math.max(-2 * noise, Math.min(2 * noise, own)));
  const squares = sum(clipped.map((own) => own * own));
  const together = Math.max(0, sum(clipped.map((own, i) => own * (clipped[i - 1] ?? 0))) / squares);
  const spread = segments.flatMap((points) => {
    const middle = sum(points.map(({ x }) => x)) / points.length;
    return points.map(({ x }) => (x - middle) ** 2);
  });
  // Two fewer than the line leaves, as in the variance of Student's t.
  const freedom = Math.max(1, residuals.length - segments.length - 3);
  return Math.sqrt(((squares / freedom) * (1 + together)) / (1 - together) / sum(spread));
}

/** How far the level of each earlier week missed the weeks after it, four times in five. */
function pastError({ segments }: Line, slope: number): number {
  const errors = segments.flatMap((points) =>
    points.flatMap((_, i) => {
      if (i === 0) return [];
      const level = levelOf(points.slice(Math.max(0, i - LEVEL_WEEKS), i), slope);
      return points.slice(i, i + ERROR_WEEKS).map(({ x, y }) => Math.abs(y - slope * x - level));
    }),
  );
  return quantile(errors, 0.8);
}

/** A link that was polled before it went into service, or that stood by, has no history in those weeks. */
function sinceIdle(weeks: readonly WeeklyRate[], level: number): readonly WeeklyRate[] {
  const isIdle = ({ p95 }: WeeklyRate) => p95 < IDLE * level;
  const end = weeks.findLastIndex((_, i) => weeks.slice(Math.max(0, i - STEP_WEEKS + 1), i + 1).every(isIdle));
  return weeks.length - end > LEAST_WEEKS ? weeks.slice(end + 1) : weeks;
}

/** Undefined with too few weeks. They are in order. */
export function trendOf(weeks: readonly WeeklyRate[]): Trend | undefined {
  if (weeks.length < LEAST_WEEKS) return undefined;
  const lately = median(weeks.slice(-LEAST_WEEKS).map(({ p95 }) => p95));
  if (lately <= 0) return { slope: 0, after: () => ({ p95: 0, low: 0, high: 0 }) };
  const recent = sinceIdle(weeks.slice(-MOST_WEEKS), lately);
  const [last, most] = [defined(recent.at(-1)).week, Math.max(...recent.map(({ p95 }) => p95))];
  const line = withAnyStep(
    recent.map(({ week, p95 }) => ({ x: week - last, y: Math.log(Math.max(p95 / most, FLOOR)) })),
  );
  const error = slopeError(line);
  const trust = USUAL_SLOPE ** 2 / (USUAL_SLOPE ** 2 + error ** 2);
  const isClear = Math.abs(line.slope) > Math.max(CLEAR * error, EXACT);
  const slope = isClear ? line.slope * trust : 0;
  const level = levelOf(defined(line.segments.at(-1)).slice(-LEVEL_WEEKS), slope);
  const missed = pastError(line, slope);
  return {
    slope,
    after(ahead) {
      const width = Math.hypot(missed * WIDENING.level, MIDDLE_80 * error * Math.sqrt(trust) * ahead * WIDENING.slope);
      const at = (offset: number) => most * Math.exp(level + slope * ahead + offset);
      return { p95: at(0), low: at(-width), high: at(width) };
    },
  };
}
