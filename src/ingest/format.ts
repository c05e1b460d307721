import type { RowLength } from "../coverage/row-step.js";
import type { ContentFile } from "./content/content-file.js";
import type { IngestOptions } from "./load.js";
import type { LoadBuilder } from "./load-builder.js";

export interface FormatReader {
  /** The chunk is valid only during the call. */
  push(chunk: Uint8Array): void;
  /**
   * An earlier load ended here. Counts what that load counted at its end, before the builder forgets it all. Only a
   * format that can grow by appending has this.
   */
  reachEarlierEnd?(): void;
  /** `cutShort` says that the compressed stream broke off. */
  finish(cutShort: boolean): void | Promise<void>;
}

export type Format =
  | { readonly kind: "stream"; open(load: LoadBuilder): FormatReader }
  /** Needs the content on disk: to seek in it, or to read it again. */
  | { readonly kind: "file"; open(load: LoadBuilder, file: ContentFile): FormatReader };

/** What only a later row, or the whole file, shows. */
export interface Settled extends Pick<IngestOptions, "dateOrder" | "decimal"> {
  readonly hasSeveralExporters?: boolean;
  /** The links and directions that have flows which were metered right there. */
  readonly meteredSides?: readonly number[];
  /** Those whose reverse counters only repeat the flow's own. */
  readonly copyingSensors?: readonly string[];
  /** For the flows without a time that come before it. */
  readonly firstFlowTime?: number;
  /** Whether pmacct's TIMESTAMP_MAX holds the time of its run. */
  readonly hasRunTimes?: boolean;
  readonly step?: RowLength;
  /** By cell, the timing that the table's step gives it. */
  readonly stepTimings?: readonly (readonly [cell: number, timing: number])[];
}

/** Thrown when a later row shows that earlier ones were read wrongly. */
export class ReadAgain extends Error {
  constructor(readonly settled: Settled) {
    super("The file must be read again");
  }

  /** What was found with the wrong convention for dates or numbers has to be found again. */
  after({ dateOrder, decimal, ...others }: Settled = {}): Settled {
    const isConvention = (this.settled.dateOrder ?? this.settled.decimal) !== undefined;
    return { dateOrder, decimal, ...(isConvention ? {} : others), ...this.settled };
  }
}
