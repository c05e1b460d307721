export const DIRECTIONS = ["in", "out", "unknown"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** Positions in `DIRECTIONS`. */
export const IN = 0;
export const OUT = 1;
export const UNKNOWN_DIRECTION = 2;

/** For a number that the capture does not give. */
export const ABSENT = -1;

export interface CaptureInterface {
  /** The position within its section. */
  readonly index: number;
  readonly name?: string;
  /** A LINKTYPE_ value. */
  readonly linkType: number;
  /** 0 means no limit. */
  readonly snapLength: number;
  /** Of a link that is faster one way, the slower. */
  readonly bitsPerSecond?: number;
  /** @internal The faster, where they differ. */
  readonly fasterBitsPerSecond?: number;
  /** @internal The positions of its section's interfaces that have no name, as far as they have been read. */
  readonly unnamed?: ReadonlySet<number>;
}

/** One packet. A parser fills the same object again for each, so nothing is allocated per packet. */
export class PacketRecord {
  interface: CaptureInterface = { index: 0, linkType: 0, snapLength: 0 };
  view: DataView = new DataView(new ArrayBuffer(0));
  /** Where the captured bytes start in `view`. */
  offset = 0;
  capturedLength = 0;
  originalLength = 0;
  /** Since 1970, or `ABSENT`. */
  seconds = 0;
  nanoseconds = 0;
  queue = ABSENT;
  direction = UNKNOWN_DIRECTION;
  /** The packets lost on its interface since the one before, or `ABSENT`. */
  dropped = ABSENT;
}

/** An interface's counters since its capture began. What the writer did not know is undefined. */
export interface InterfaceStatistics {
  readonly interface: CaptureInterface;
  /** The program that wrote the section. */
  readonly application?: string;
  readonly seconds: number;
  readonly received?: bigint;
  readonly interfaceDropped?: bigint;
  readonly systemDropped?: bigint;
  readonly accepted?: bigint;
  readonly delivered?: bigint;
  readonly ringFull?: bigint;
  readonly noBuffer?: bigint;
  /**
   * When the block was written, and when the counting began and ended, in seconds. Writers get these wrong, so each is a
   * list of readings: the format's own, then those that undo known mistakes. It is empty for a time that is not stated.
   */
  readonly times: Readonly<Record<"written" | "start" | "end", readonly number[]>>;
}

export interface CaptureHandler {
  interface?(captured: CaptureInterface): void;
  packet(record: PacketRecord): void;
  statistics?(statistics: InterfaceStatistics): void;
}

/** Reads one file format. */
export interface RecordParser {
  /** Hands over each whole record in `view` up to `end`, and returns where the first unfinished one starts. */
  parse(view: DataView, end: number): number;
}

/** Thrown by a `RecordParser`; `offset` is where the record starts in the view. */
export class DamagedRecord extends Error {
  constructor(
    readonly offset: number,
    cause: string,
  ) {
    super(cause);
  }
}

/** No packet or block is larger. A larger length is damage, and reading on would count noise. */
export const MAX_RECORD_BYTES = 32 * 2 ** 20;
