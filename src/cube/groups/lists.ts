// What users declare, as they give it and as it is stored.

export interface Network {
  /** Such as `10.1.0.0/16`. The longest one that holds an address names its site. */
  readonly prefix: string;
  readonly site: string;
  readonly region?: string;
}

/** A link has one entry without `from`, and one more for each day on which its capacity changes. */
export interface LinkEntry {
  readonly sensor: string;
  readonly interface: string;
  /** Its caption. */
  readonly name?: string;
  readonly group?: string;
  /** Bits per second. */
  readonly capacity?: number;
  /** The day from which the capacity holds, such as `2026-06-01`. */
  readonly from?: string;
}

export interface Lists {
  readonly networks?: readonly Network[];
  readonly links?: readonly LinkEntry[];
  /** An IANA name; UTC by default. */
  readonly zone?: string;
}
