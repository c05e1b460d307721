import { isoTime } from "../../cube/calendar.js";
import type { SqlResult } from "../../store/sql-result.js";

export function timeText(date: Date): string {
  return isoTime(date.getTime() / 1000);
}

function plain(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return `${value}`;
  const original = typeof value === "string" ? this[key] : undefined;
  return original instanceof Date ? timeText(original) : value;
}

/** What JSON has no number for, such as an integer past 2^53, becomes a string. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, plain, indent);
}

export class JsonEncoder {
  #isFirst = true;

  encode({ columns, rows }: SqlResult): Uint8Array {
    const start = this.#isFirst ? `{"columns":${toJson(columns)},"rows":[` : ",";
    this.#isFirst = false;
    return Buffer.from(start + toJson(rows).slice(1, -1));
  }

  finish(): Uint8Array {
    return Buffer.from("]}");
  }
}
