import type { RowLength } from "../coverage/row-step.js";
import type { DomainData } from "./flows/datagrams/template-decoder.js";
import type { IngestOptions } from "./load.js";

/** What only a later row, or the whole file, shows. */
export interface Inferred extends Pick<IngestOptions, "dateOrder" | "decimal"> {
  readonly hasSeveralExporters?: boolean;
  /** The links and directions that have flows which were metered right there. */
  readonly meteredSides?: readonly number[];
  /** Those whose reverse counters only repeat the flow's own. */
  readonly copyingSensors?: readonly string[];
  /** For the flows without a time that come before it. */
  readonly firstFlowTime?: number;
  /** Whether pmacct's TIMESTAMP_MAX holds the time of its run. */
  readonly hasRunTimes?: boolean;
  /** The sampling rates that were announced after some of their flows. */
  readonly lateRates?: readonly DomainData[];
  readonly step?: RowLength;
  /** By cell, the timing that the table's step gives it. */
  readonly stepTimings?: readonly (readonly [cell: number, timing: number])[];
}

/** Thrown when a later row shows that earlier ones were read wrongly. */
export class ReadAgain extends Error {
  constructor(readonly inferred: Inferred) {
    super("The file must be read again");
  }

  /** What was found with the wrong convention for dates or numbers has to be found again. */
  after({ dateOrder, decimal, ...others }: Inferred = {}): Inferred {
    const isConvention = (this.inferred.dateOrder ?? this.inferred.decimal) !== undefined;
    return { dateOrder, decimal, ...(isConvention ? {} : others), ...this.inferred };
  }
}
