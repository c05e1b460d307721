import { WirecubeError } from "../../errors.js";
import type { SqlResult } from "../../store/sql-result.js";
import { CsvEncoder } from "./csv.js";
import { JsonEncoder, toJson } from "./json.js";
import { type Tabular, tabulate } from "./tabulate.js";

/** Turns a result into bytes piece by piece, so that it need not be held whole. */
export interface Encoder {
  /** The first piece gives the columns, and there is always one. */
  encode(piece: SqlResult): Uint8Array;
  finish(): Uint8Array;
  /** An end that makes readers fail, for a format in which a result that is cut short would look whole. */
  spoil?(message: string): Uint8Array;
}

/** `arrow` is Arrow's IPC stream format, and `feather` its IPC file format. */
export const EXPORT_FORMATS = ["csv", "arrow", "feather", "parquet", "xlsx"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

/** @internal */
export type ResultFormat = "json" | "csv" | "arrow" | "xlsx";

/** @internal Each library loads only when it is needed. */
export async function createEncoder(format: ExportFormat | ResultFormat): Promise<Encoder> {
  if (format === "arrow") return new (await import("./arrow.js")).ArrowEncoder();
  if (format === "feather") return new (await import("./feather.js")).FeatherEncoder();
  if (format === "parquet") return new (await import("./parquet.js")).ParquetEncoder();
  if (format === "xlsx") return new (await import("./xlsx.js")).XlsxEncoder();
  return format === "csv" ? new CsvEncoder() : new JsonEncoder();
}

/** @internal For a result that is there whole. */
export async function encodeResult(format: ResultFormat, result: Tabular): Promise<Uint8Array> {
  const encoder = await createEncoder(format);
  try {
    if (format === "json") return Buffer.from(toJson(result));
    return Buffer.concat([encoder.encode(tabulate(result)), encoder.finish()]);
  } catch (error) {
    if (!(error instanceof RangeError && /string length/.test(error.message))) throw error;
    throw new WirecubeError(
      "limit_exceeded",
      "The result has more than 500 MB of text. Narrow it, or use SQL as CSV or Arrow.",
    );
  }
}
