import { DAY, MINUTE } from "../../cube/calendar.js";
import { timeDimension } from "../../cube/time-dimension.js";
import { defined, WirecubeError } from "../../errors.js";
import { badInput, quoted } from "../../ingest/bad-input.js";
import { ReadAgain } from "../../ingest/inferred.js";
import { Convention, type DateOrder } from "../../ingest/tables/values/convention.js";
import { TimeParser } from "../../ingest/tables/values/times.js";
import { isDateLike, monthIn, withEnglishMonths } from "./date-words.js";

const LEVELS = timeDimension(1).levels;
const SERIAL_DAYS = /^\d{5}([.,]\d+)?$/;
const CLOCK = /\d:\d|\dT\d/i;
/** Serial days with four decimals are this far off at most. */
const SERIAL_ERROR_SECONDS = 5;
/** A number that is no serial day, such as 202603, is read as seconds since 1970, and stays below this. */
const LEAST_SECONDS = 1e8;
const WRITE_IT = "Write it as text, like 2026-03, 2026-03-02 or 2026-03-02T14:05";

const notAPeriod = (text: string) => badInput(`${quoted(text)} is not a period. ${WRITE_IT}.`);
const depthOf = (level: string) => LEVELS.findIndex(({ name }) => name === level);
const nameAt = (level: string, seconds: number) => `${defined(LEVELS[depthOf(level)]).label(BigInt(seconds), [])}`;
const startsAt = (level: string, seconds: number) =>
  defined(LEVELS[depthOf(level)]).range(BigInt(seconds)).first === BigInt(seconds);

/** The level of a period's own name. */
export const levelNamed = (text: string) => LEVELS.find((level) => level.parse?.(text) !== undefined)?.name;

/** A time, and what its spelling tells of the period's length. Serial days tell nothing. */
interface Reading {
  readonly seconds: number;
  readonly shows: "Month" | "Day" | "clock" | "nothing";
}

/**
 * Turns what spreadsheets make of typed periods back into their names. What reads two ways is refused, since a wrong guess
 * edits another cell.
 */
export class SheetPeriods {
  #order: Convention<DateOrder>;
  #hasTimesOfDay = false;
  readonly #warnings = new Map<string, string>();

  constructor(
    /** The levels of the warehouse's own time dimension. */
    private readonly levels: readonly string[],
    /** All of the sheet's periods: one may settle how the others are read. */
    texts: readonly string[],
    order?: DateOrder,
  ) {
    this.#order = Convention.dateOrder(order, () => "");
    for (const text of texts) {
      try {
        if (levelNamed(text) === undefined && (this.#read(text)?.seconds ?? 0) % DAY !== 0) this.#hasTimesOfDay = true;
      } catch (error) {
        if (error instanceof ReadAgain) this.#order = Convention.dateOrder(error.inferred.dateOrder, () => "");
        // A fault is raised again when its row is read, with its place.
        else if (!(error instanceof WirecubeError)) throw error;
      }
    }
    if (this.#order.isInDoubt) this.#order = Convention.dateOrder(undefined, () => "");
  }

  get warnings(): string[] {
    return [...this.#warnings.values()];
  }

  /** `column` is the level that the column names. `likely` settles only what the spelling leaves open. */
  name(text: string, column?: string, likely?: string): string {
    const own = levelNamed(text);
    if (own !== undefined && this.levels.includes(own) && (column ?? own) === own) return text;
    const reading = this.#read(text);
    if (reading === undefined) return text;
    this.#order.requireSettled();
    const { seconds, shows } = reading;
    if (column !== undefined && (shows === "Month" || shows === "Day") && depthOf(shows) < depthOf(column))
      throw badInput(`${quoted(text)} is a whole ${shows.toLowerCase()}. Name its column time, to hold any period.`);
    const level = column ?? this.#levelOf(reading, text, likely);
    if (startsAt(level, seconds)) return nameAt(level, seconds);
    throw badInput(
      `${quoted(text)} is not the start of its ${level.toLowerCase()}. To mean all of that, write ${nameAt(level, seconds)} as text.`,
    );
  }

  #levelOf({ seconds, shows }: Reading, text: string, likely: string | undefined): string {
    if (shows === "Month" || shows === "Day") return shows;
    const finest = defined(this.levels.at(-1));
    const ofClock = this.levels.includes("Minute") && seconds % MINUTE === 0 ? "Minute" : finest;
    if (seconds % DAY !== 0) return likely === "Hour" && startsAt(likely, seconds) ? likely : ofClock;
    if (likely !== undefined && startsAt(likely, seconds)) return likely;
    const rival = shows === "nothing" && startsAt("Month", seconds) ? "Month" : this.#hasTimesOfDay && ofClock;
    if (rival && (shows === "clock" || rival === "Month")) {
      const [day, other] = [nameAt("Day", seconds), nameAt(rival, seconds)];
      throw badInput(
        `${quoted(text)} may be ${day} or ${other}. Write one of those as text, or name the column day or ${rival.toLowerCase()}.`,
      );
    }
    if (shows === "clock") this.#warn("midnight", `Times at midnight, such as ${text}, are read as whole days.`);
    return "Day";
  }

  #read(written: string): Reading | undefined {
    const text = withEnglishMonths(written);
    if (/^[\d-]+, shown as/.test(text)) throw badInput(`the date ${written}, may mean either. ${WRITE_IT}.`);
    if (!isDateLike(text) || /^\d{4}$/.test(text)) return undefined;
    const parser = new TimeParser(this.#order, undefined, (topic, warning) => this.#warn(topic, warning));
    const month = monthIn(text);
    const isSerial = SERIAL_DAYS.test(text);
    let seconds: number;
    try {
      seconds = Math.round(parser.parse(month ?? text));
    } catch (error) {
      const isUnread = error instanceof WirecubeError && error.message.includes("is not a time");
      throw isUnread ? notAPeriod(written) : error;
    }
    if (seconds < LEAST_SECONDS) throw notAPeriod(written);
    if (!isSerial) return { seconds, shows: month ? "Month" : CLOCK.test(text) ? "clock" : "Day" };
    const minute = Math.round(seconds / MINUTE) * MINUTE;
    const isRounded = Math.abs(minute - seconds) <= SERIAL_ERROR_SECONDS && !this.levels.includes("Second");
    return { seconds: isRounded ? minute : seconds, shows: "nothing" };
  }

  #warn(topic: string, warning: string): void {
    if (!this.#warnings.has(topic)) this.#warnings.set(topic, warning);
  }
}
