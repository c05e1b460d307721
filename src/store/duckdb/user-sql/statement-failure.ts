import stringWidth from "string-width";
import { WirecubeError } from "../../../errors.js";

/** The engine ends its message with a line of the statement, perhaps cut at either end, and a mark under the place. */
const POINTER = /\n+(LINE (\d+): (?:\.\.\.)?)(.*?)(?:\.\.\.)?\n( *)\^$/;

/** The engine's message about a user's statement, with its place where that can be told. */
export function statementFailure(statement: string, message: string): WirecubeError {
  const pointer = POINTER.exec(message);
  const [, prefix = "", number, excerpt = "", indent = ""] = pointer ?? [];
  const cause = message.slice(0, pointer?.index);
  const line = Number(number);
  const text = statement.split(/\r\n|\r|\n/)[line - 1] ?? "";
  const start = text.indexOf(excerpt);
  if (pointer === null || start < 0 || start !== text.lastIndexOf(excerpt))
    return new WirecubeError("invalid_query", cause);
  let column = [...text.slice(0, start)].length + 1;
  let width = prefix.length;
  for (const character of excerpt) {
    // A tab has no width there.
    width += stringWidth(character);
    if (width > indent.length) break;
    column++;
  }
  return new WirecubeError("invalid_query", `Line ${line}, column ${column}: ${cause}`, {
    line,
    column,
  });
}
