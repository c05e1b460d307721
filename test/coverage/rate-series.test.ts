import fc from "fast-check";
import { expect, test } from "vitest";
import { isP95Below, p95Of } from "../../src/coverage/rate-series.js";

test("the P95 is the rate of rank ceil(0.95 n), with idle buckets, ties and negative rates, and moves no rate", () => {
  const rate = fc.oneof(fc.constantFrom(NaN, 0, 7), fc.integer({ min: -1000, max: 1000 }));
  const runs = fc.array(fc.tuple(rate, fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 400 }))), {
    minLength: 1,
    maxLength: 300,
    size: "max",
  });
  fc.assert(
    fc.property(runs, fc.integer({ min: -1000, max: 0 }), (all, shift) => {
      const rates = Float64Array.from(all.flatMap(([value, count]) => Array(count).fill(value + shift)));
      const before = Buffer.from(rates.slice().buffer);
      const sorted = rates.map((value) => value || 0).sort();
      expect(p95Of(rates)).toBe(sorted[Math.ceil((95 * rates.length) / 100) - 1]);
      const p95 = p95Of(rates);
      expect([p95, p95 + 1].map((bound) => isP95Below(rates, bound))).toEqual([false, p95 >= 0]);
      expect(before.equals(Buffer.from(rates.buffer))).toBe(true);
    }),
    { seed: 95, numRuns: 200 },
  );
});
