import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { badInput } from "../../bad-input.js";
import { type CounterFormat, timeIn, valueIn } from "./counter-format.js";
import { readLines } from "./lines.js";
import { addRrd } from "./rrd.js";

/** `rrdtool fetch`: the sources' names, and then a time and their values on each line. */
export const rrdFetch: CounterFormat = {
  name: "RRD fetch",
  recognizes: (start) => /^\s*[\w-]+([ \t]+[\w-]+)*[ \t]*[\r\n]\s*\d{9,11}:[ \t]+(-?nan|-?\d[.,]\d+e)/i.test(start),
  read(text, load, counters) {
    let sources: string[] = [];
    const times: number[] = [];
    const values = readLines(text, (words, isFirst) => {
      if (isFirst) {
        sources = words;
        return [];
      }
      const [stamp = "", ...own] = words;
      const [first = 0, second = 0] = times;
      const time = timeIn(stamp.replace(/:$/, ""));
      if (own.length !== sources.length || (times.length > 1 && time !== first + times.length * (second - first)))
        throw badInput("the row does not fit the header and the step. Fetch it again.");
      times.push(time);
      // RRDtool writes every value with an exponent, so one without is the file's last, cut short.
      if (own.some((value) => /\d/.test(value) && !/e[-+]\d\d/i.test(value)))
        throw badInput("a value is cut short. Fetch it again.");
      return own.map((value) => (value.startsWith("-") ? Number.NaN : valueIn(value)));
    }).flat();
    const [first = 0, second = first + RATE_BUCKET] = times;
    addRrd({ sources, archives: [{ step: second - first, end: times.at(-1) ?? 0, values }] }, load, counters);
  },
};
