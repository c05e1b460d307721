import { WirecubeError } from "../errors.js";
import type { SqlResult } from "../store/sql-result.js";
import { encodeResult } from "./formats/encode.js";
import { toJson } from "./formats/json.js";
import { printable, toTextTable } from "./tables/text-table.js";

export const FORMATS = ["table", "json", "csv", "arrow", "xlsx"] as const;
export type Format = (typeof FORMATS)[number];

export interface Printable {
  /** What the HTTP API gives for the same thing. */
  readonly json: unknown;
  rows(): SqlResult;
  /** For people, where the plain rows would not do. */
  text?(): string;
}

export async function print(format: Format, result: Printable): Promise<void> {
  if (format === "json") process.stdout.write(`${toJson(result.json, process.stdout.isTTY ? 2 : undefined)}\n`);
  else if (format === "table") process.stdout.write(result.text?.() ?? toTextTable(result.rows()));
  else process.stdout.write(await encodeResult(format, result.rows()));
}

/** A time in ISO 8601, for people. */
export function formatTime(time: string | null): string {
  return time?.replace("T", " ").replace(/(\.\d+)?Z$/, "") ?? "";
}

/** Checked before a command does anything, so that no change goes unreported. */
export function checkFormat(format: Format): void {
  if ((format === "arrow" || format === "xlsx") && process.stdout.isTTY) {
    throw new WirecubeError(
      "invalid_argument",
      `That format is binary. Send it to a file or a pipe, as in: > result.${format}`,
    );
  }
}

export function printDiagnostic(kind: "error" | "warning" | "note", message: string): void {
  process.stderr.write(`${kind}: ${message.split("\n").map(printable).join("\n")}\n`);
}

/** Says how it is going, beside the result. */
export function printStatus(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}
