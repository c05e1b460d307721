/** A typed value as the text that the row readers take. A time with no zone is written without one. */
export function cellText(value: unknown, hasZone = true): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "string") return value;
  // Nine decimals cannot be taken for a group of thousands.
  if (typeof value === "number" && Number.isFinite(value))
    return Number.isInteger(value) ? `${BigInt(value)}` : value.toFixed(9);
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? "an invalid date" : value.toISOString().slice(0, hasZone ? undefined : -1);
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  // tshark gives each field as a list, from the outermost header in.
  return Array.isArray(value)
    ? cellText(value[0], hasZone)
    : typeof value === "object" && !Object.getPrototypeOf(value)
      ? "an object"
      : `${value}`;
}
