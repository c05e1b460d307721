import fc from "fast-check";
import { expect, test } from "vitest";
import { trendOf } from "../../src/coverage/trend.js";

const weeksOf = (count, p95) => Array.from({ length: count }, (_, week) => ({ week, p95: p95(week) }));

/** Seeded factors whose logarithms are normal, with a deviation of 0.1. */
function noise(seed) {
  let state = seed;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return () => Math.exp(0.1 * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()));
}

const SHAPES = {
  flat: () => 100,
  growth: (week) => 100 * 1.015 ** week,
  decline: (week) => 100 * 0.99 ** week,
  step: (week) => (week < 14 ? 100 : 170),
  spike: (week) => (week === 28 ? 900 : 100),
  holiday: (week) => (week === 26 || week === 27 ? 5 : 100),
};

test.each(Object.keys(SHAPES))(
  "on noisy %s it is near the truth half a year on, and its band holds most weeks",
  (name) => {
    const next = noise(11);
    const outcomes = Array.from({ length: 200 }, () => {
      const trend = trendOf(weeksOf(30, (week) => SHAPES[name](week) * next()));
      const { p95, low, high } = trend.after(26);
      const actual = SHAPES[name](55) * next();
      return {
        error: Math.abs(Math.log(p95 / actual)),
        isInside: low <= actual && actual <= high,
        hasTrend: trend.slope !== 0,
      };
    });
    const mean = (field) => outcomes.reduce((sum, own) => sum + own[field], 0) / outcomes.length;
    expect(mean("error")).toBeLessThan(0.16);
    expect(mean("isInside")).toBeGreaterThan(0.72);
    expect(mean("isInside")).toBeLessThan(0.99);
    expect(Math.abs(mean("hasTrend") - ["growth", "decline"].includes(name))).toBeLessThan(0.2);
  },
);

test("exact growth is carried on as it is, over missing weeks too", () => {
  const trend = trendOf(weeksOf(12, SHAPES.growth).filter(({ week }) => week % 5 !== 2));
  expect(trend.after(20).p95).toBeCloseTo(SHAPES.growth(31), 6);
});

test("any weeks give a finite band around the forecast, which scales with them", () => {
  const anyWeeks = fc.array(fc.oneof(fc.constant(0), fc.constant(5), fc.integer({ min: 1, max: 1e9 })), {
    minLength: 4,
    maxLength: 60,
  });
  const property = fc.property(anyWeeks, (rates) => {
    const [own, doubled] = [1, 2].map((factor) =>
      trendOf(weeksOf(rates.length, (week) => factor * rates[week])).after(156),
    );
    expect(0 <= own.low && own.low <= own.p95 && own.p95 <= own.high && Number.isFinite(own.high)).toBe(true);
    expect(doubled.p95).toBe(2 * own.p95);
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});
