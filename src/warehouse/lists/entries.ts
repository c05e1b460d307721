// What the lists' entries have in common.
import { inContext, WirecubeError } from "../../errors.js";
import { quoted } from "../../ingest/bad-input.js";
import { MAX_NAME_LENGTH } from "../../ingest/load-builder.js";

export const MAX_ENTRIES = 250_000;

/** Where an entry came from, for messages. */
export type PlaceOf = (index: number) => string;

export const byNumber: PlaceOf = (index) => `Entry ${index + 1}`;

export const wrong = (message: string) => new WirecubeError("invalid_argument", message);

export function checkCount({ length }: { readonly length: number }): void {
  if (length > MAX_ENTRIES)
    throw new WirecubeError(
      "limit_exceeded",
      `A list may have ${MAX_ENTRIES.toLocaleString("en")} entries. Join some, or leave some out.`,
    );
}

export function checkEach<Given, Checked>(
  entries: readonly Given[],
  placeOf: PlaceOf,
  check: (entry: Given, index: number) => Checked,
): Checked[] {
  checkCount(entries);
  return entries.map((entry, index) => {
    try {
      return check(entry, index);
    } catch (error) {
      throw inContext(placeOf(index), error);
    }
  });
}

export function checkedName(what: string, name: string | undefined): string {
  if (!name?.trim()) throw wrong(`the ${what} is missing. Fill it in.`);
  if (name.length > MAX_NAME_LENGTH) throw wrong(`the ${what} is over ${MAX_NAME_LENGTH} characters long. Shorten it.`);
  if (/[\0\p{Cs}]/u.test(name)) throw wrong(`the ${what} ${quoted(name)} is not valid text. Check its encoding.`);
  return name;
}

/** In one form, so that what looks alike is one member. */
export const checkedLabel = (what: string, name: string | undefined) => checkedName(what, name?.trim().normalize());

/** Null for a blank. */
export const optionalLabel = (what: string, name: string | null | undefined) =>
  name === undefined ? undefined : name?.trim() ? checkedLabel(what, name) : null;
