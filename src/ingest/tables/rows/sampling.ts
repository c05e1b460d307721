import type { Amount } from "../../../cube/cell-request.js";
import type { LoadBuilder } from "../../load-builder.js";
import { type Fields, NO_COLUMN } from "../values/fields.js";
import type { Parsers } from "./row-context.js";

/** The sampling rates of a file's rows. */
export class Sampling {
  #stated = 0;
  #unstated = 0;

  constructor(private readonly parsers: Parsers) {}

  /** 1000, 1:1000 and 1/1000 all mean one packet in a thousand. 0 is how exporters say that they do not know. */
  statedIn(fields: Fields, column: number): Amount {
    if (column === NO_COLUMN) return 0;
    const ratio =
      fields.digits(column) < 0 ? /^1\s*(?:[:/]|in)\s*(\d{1,15})$/.exec(fields.text(column))?.[1] : undefined;
    return ratio === undefined ? (this.parsers.numbers.count(fields, column, "sampling_rate") ?? 0) : Number(ratio);
  }

  /** What a row is multiplied by. */
  rate(stated: Amount): Amount {
    if (stated > 0) {
      this.#stated++;
      return stated;
    }
    this.#unstated++;
    return this.parsers.load.job.options.samplingRate ?? 1;
  }

  finish(): void {
    reportSampling(this.parsers.load, this.#stated, this.#unstated);
  }
}

/** Takes how many records stated their rate, and how many did not. */
export function reportSampling(load: LoadBuilder, stated: number, unstated: number): void {
  if (unstated === 0) return;
  load.labels.applied.add("samplingRate");
  if (stated === 0 || load.job.options.samplingRate !== undefined) return;
  const [some, all] = [unstated, stated + unstated].map((count) => count.toLocaleString("en"));
  load.warn(
    "sampling",
    `There is no sampling rate in ${some} of the ${all} rows, so those count as they are. If they are sampled too, remove the load, and load it with --sampling-rate.`,
  );
}
