import type { Model } from "../cube/model.js";
import { WirecubeError } from "../errors.js";
import { EXPORT_FORMATS, type ExportFormat } from "./encoding/encoder.js";
import { findCube } from "./metadata.js";

export interface ExportOptions {
  readonly format: ExportFormat;
  /** `Traffic` by default. */
  readonly cube?: string;
}

/** @internal */
export function exportStatement(model: Model, { format, cube }: ExportOptions): string {
  if (!EXPORT_FORMATS.includes(format))
    throw new WirecubeError(
      "invalid_argument",
      `There is no export as ${format}. Use one of ${EXPORT_FORMATS.join(", ")}.`,
    );
  return `SELECT * FROM ${findCube(model, cube).view}`;
}
