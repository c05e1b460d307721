import { inject } from "vitest";

/** Property tests make this share of their runs. CI makes them all, with TEST_SCALE=1, and more can be asked for. */
const SCALE = Number(process.env.TEST_SCALE ?? 0.2);
if (!(SCALE > 0)) throw new Error("TEST_SCALE must be a number above 0");

const takesAll = () => inject("engine") === undefined && SCALE >= 1;

/** Of many cases of one kind, DuckDB takes all in CI. Otherwise it is every nth: another engine needs ten times as long. */
export const thinned = (cases, nth) => cases.filter((_, i) => takesAll() || i % nth === 0);

/** For a property test that is too slow to make all its runs in `npm test`. */
export const runsOf = (count) => Math.ceil(count * (inject("engine") === undefined ? SCALE : Math.max(SCALE, 1) / 8));
