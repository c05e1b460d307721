import { isoTime } from "../../../cube/calendar.js";
import { badInput, pastLimit } from "../../bad-input.js";
import { rises } from "../../counters/running-totals.js";
import type { CounterSample } from "../../load-builder.js";
import type { Counters } from "../../load-writer.js";
import { COUNTER_ROLES, type Columns } from "../layouts/layout.js";
import type { Fields } from "../values/fields.js";
import type { Parsers, RowContext } from "./row-context.js";

/** Running totals are held until the end of the file, since its rows may come in any order. */
const MAX_CUMULATIVE_ROWS = 1_000_000;

/** Counts the rows of a table of capture counters. */
export class CounterRows {
  readonly #series = new Map<string, CounterSample[]>();
  /** Samples whose rises an earlier load holds. */
  #loaded = new Set<CounterSample>();
  #held = 0;

  constructor(private readonly parsers: Parsers) {}

  add(fields: Fields, columns: Columns, context: RowContext): void {
    const { load, numbers } = this.parsers;
    const seconds = context.time(fields);
    const counters: Counters = {};
    for (const role of COUNTER_ROLES) {
      const count = numbers.count(fields, fields.firstFilled(columns.of(role)), role);
      if (count !== undefined) counters[role] = BigInt(count);
    }
    if (!columns.has("delivered") && counters.received !== undefined) counters.delivered = counters.received;
    const sample = { run: 0, seconds, link: context.link(fields), queue: context.queue(fields), counters };
    if (!load.job.options.cumulative) {
      load.addCounters(sample);
      return;
    }
    if (!context.hasTime)
      throw badInput("running totals need a time column to put them in order. Add one, or leave out --cumulative.");
    if (Object.values(counters).some((total) => total >= 2n ** 64n))
      throw badInput("a counter is past 2^64. Check the figures.");
    if (++this.#held > MAX_CUMULATIVE_ROWS)
      throw pastLimit("a file of running totals may have a million rows at most. Split it by interface.");
    const series = `${sample.link}/${sample.queue}`;
    if (!this.#series.get(series)?.push(sample)) this.#series.set(series, [sample]);
  }

  forget(): void {
    this.#loaded = new Set([...this.#series.values()].flat());
  }

  finish(): void {
    const { load } = this.parsers;
    for (const samples of this.#series.values()) {
      samples.sort((a, b) => a.seconds - b.seconds);
      for (const role of COUNTER_ROLES) {
        const known = samples.filter(({ counters }) => counters[role] !== undefined);
        const risen = rises(
          known.map(({ seconds, counters }) => ({ seconds, total: counters[role] ?? 0n })),
          ({ seconds }) =>
            load.warn(
              "reset",
              `A counter was reset before ${isoTime(seconds)}. What it counted between the sample before and the reset is not known.`,
            ),
        );
        for (const [i, { counters }] of known.entries()) counters[role] = risen[i];
      }
      for (const sample of samples) if (!this.#loaded.has(sample)) load.addCounters(sample);
    }
  }
}
