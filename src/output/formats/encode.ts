import type { ExportFormat, ResultFormat } from "../../api/media-types.js";
import { WirecubeError } from "../../errors.js";
import { type Tabular, tabulate } from "../tables/tabulate.js";
import { CsvEncoder } from "./csv.js";
import type { Encoder } from "./encoder.js";
import { JsonEncoder, toJson } from "./json.js";

/** Each library loads only when it is needed. */
export async function createEncoder(format: ExportFormat | ResultFormat): Promise<Encoder> {
  if (format === "arrow") return new (await import("./arrow.js")).ArrowEncoder();
  if (format === "feather") return new (await import("./feather.js")).FeatherEncoder();
  if (format === "parquet") return new (await import("./parquet.js")).ParquetEncoder();
  if (format === "xlsx") return new (await import("./xlsx.js")).XlsxEncoder();
  return format === "csv" ? new CsvEncoder() : new JsonEncoder();
}

/** For a result that is there whole. */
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
