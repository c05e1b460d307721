import { DAY, MINUTE } from "../../../cube/calendar.js";
import { mayHaveWrapped, unwrappedStart } from "../../flows/uptime-wrap.js";
import { ReadAgain } from "../../inferred.js";
import type { LoadBuilder } from "../../load-builder.js";

/** With fewer records, their ends prove nothing. */
const TELLING_RECORDS = 5;

/** Mends the times of a file's flow records, as exporters and collectors get them wrong. */
export class FlowTimes {
  #latest: number | undefined;
  #hasGuessed = false;
  #undated = 0;
  #wrapped = 0;
  readonly #stitched = { count: 0, firstStart: Infinity, lastStart: -Infinity, firstEnd: Infinity };

  constructor(private readonly load: LoadBuilder) {
    this.#latest = load.job.inferred?.firstFlowTime;
  }

  /** The start of a record that has one. */
  dated(start: number, end: number | undefined): number {
    if (this.#hasGuessed) throw new ReadAgain({ firstFlowTime: end ?? start });
    this.#latest = end ?? start;
    if (end === undefined || !mayHaveWrapped(start, end)) return start;
    const unwrapped = unwrappedStart(start, end);
    if (unwrapped !== start) this.#wrapped++;
    return unwrapped;
  }

  /** A record without a time takes that of the one before it, or at the file's start of the first that has one. */
  undated(otherwise: () => number): number {
    this.#undated++;
    this.#hasGuessed = this.#latest === undefined;
    return this.#latest ?? otherwise();
  }

  /** pmacct's TIMESTAMP_MAX is the flow's end, unless pmacct read a file. It is then the time of that run. */
  stitchedEnd(start: number, end: number): number | undefined {
    if (this.load.job.inferred?.hasRunTimes || end < start || end - start > DAY) {
      this.load.warn(
        "TIMESTAMP_MAX",
        "TIMESTAMP_MAX is the time of pmacct's own run, not the end of a flow, so each flow counts at its start. For true rates, aggregate by timestamp_start or set print_history.",
      );
      return undefined;
    }
    const stitched = this.#stitched;
    stitched.count++;
    stitched.firstStart = Math.min(stitched.firstStart, start);
    stitched.lastStart = Math.max(stitched.lastStart, start);
    stitched.firstEnd = Math.min(stitched.firstEnd, end);
    return end;
  }

  finish(): void {
    const { count, firstStart, lastStart, firstEnd } = this.#stitched;
    // In real traffic, some flow ends before the last one has long started.
    if (count >= TELLING_RECORDS && firstStart < lastStart && firstEnd - lastStart > 5 * MINUTE)
      throw new ReadAgain({ hasRunTimes: true });
    const records = (count: number) => (count === 1 ? "1 record" : `${count.toLocaleString("en")} records`);
    // Where the file's own time stands in, that has been said.
    if (this.#undated > 0 && !("time" in this.load.labels.used)) {
      const time = this.#hasGuessed ? "at which it was received" : "of the nearest record that has one";
      this.load.warn("undated", `There is no time in ${records(this.#undated)}. Each takes the time ${time}.`);
    }
    if (this.#wrapped > 0) {
      this.load.warn(
        "uptime",
        `The start of ${records(this.#wrapped)} is 49.7 days off, as when a router's uptime wraps. It is moved by that much.`,
      );
    }
  }
}
