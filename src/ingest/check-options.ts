import { inContext, WirecubeError } from "../errors.js";
import { Home } from "./home.js";
import type { LoadJob } from "./labels.js";
import { parseUnit } from "./links/series-name.js";
import type { IngestOptions } from "./load.js";
import { MAX_NAME_LENGTH } from "./load-builder.js";
import { parseInterval } from "./tables/rows/row-lengths.js";
import { Convention } from "./tables/values/convention.js";
import { TimeParser } from "./tables/values/times.js";

export const INGEST_CHOICES = {
  as: ["flows"],
  direction: ["in", "out"],
  dateOrder: ["dmy", "mdy"],
  decimal: ["point", "comma"],
} as const;

function wrong(message: string): WirecubeError {
  return new WirecubeError("invalid_argument", message);
}

function parseTime(options: IngestOptions, name: "time" | "from" | "to"): number | undefined {
  const { [name]: time, timezone, dateOrder } = options;
  const order = Convention.dateOrder(dateOrder, () => "");
  const parser = new TimeParser(order, timezone, () => {});
  if (time === undefined) return undefined;
  try {
    const seconds = parser.parse(time);
    order.requireSettled();
    return seconds;
  } catch (error) {
    throw inContext(`--${name}`, error instanceof WirecubeError ? wrong(error.message) : error);
  }
}

/** Refuses wrong options before any of the file is read. */
export async function checkOptions(options: IngestOptions): Promise<Pick<LoadJob, "givenTime" | "window">> {
  for (const label of ["name", "sensor", "interface", "path"] as const) {
    const value = options[label];
    // Half a surrogate pair would not come back from the store as it went in.
    if (value !== undefined && (value.trim() === "" || value.length > MAX_NAME_LENGTH || /[\0\p{Cs}]/u.test(value))) {
      throw wrong(`The ${label} must be text of 1 to ${MAX_NAME_LENGTH} characters.`);
    }
  }
  for (const [option, choices] of Object.entries<readonly string[]>(INGEST_CHOICES)) {
    const value = options[option as keyof typeof INGEST_CHOICES];
    if (value !== undefined && !choices.includes(value))
      throw wrong(`${option} must be ${choices.join(" or ")}, not ${value}.`);
  }
  if (options.encoding !== undefined && !(await import("iconv-lite")).default.encodingExists(options.encoding)) {
    throw wrong(`There is no encoding ${options.encoding}. Use a name such as windows-1251 or shift_jis.`);
  }
  const { home, interval, samplingRate = 1 } = options;
  if (home !== undefined) new Home(home);
  if (options.unit !== undefined) parseUnit(options.unit);
  if (interval !== undefined) parseInterval(interval);
  if (!Number.isSafeInteger(samplingRate) || samplingRate < 1)
    throw wrong("--sampling-rate is a whole number from 1, such as 1000 for one packet in a thousand.");
  const [from = -Infinity, to = Infinity] = [parseTime(options, "from"), parseTime(options, "to")].map(
    (time) => time && Math.floor(time),
  );
  if (from >= to) throw wrong("--from must be before --to.");
  const window = (options.from ?? options.to) === undefined ? undefined : { from, to };
  return { givenTime: parseTime(options, "time"), window };
}
