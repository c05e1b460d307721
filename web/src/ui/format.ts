export { BOTH_SIDES, maySumBothSides } from "../../../src/cube/both-sides.js";
export { formatAmount, formatSeconds, linkLabel, listed } from "../../../src/cube/units.js";

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const timeShown = (time: string | null) => time?.replace("T", " ").replace(/(\.\d+)?Z$/, "") ?? "";

export const capitalized = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** Every digit that the server gave. */
export function inFull(value: unknown): string {
  if (typeof value === "number") return value.toLocaleString("en", { maximumSignificantDigits: 17 });
  return typeof value === "string" && /^-?\d+$/.test(value) ? BigInt(value).toLocaleString("en") : `${value ?? ""}`;
}
