import { WirecubeError } from "../errors.js";

/** The caller puts the file's name, and the line where there is one, before the message. */
export function badInput(message: string): WirecubeError {
  return new WirecubeError("invalid_file", message);
}

/** For a sound file of something else, such as lies beside those with traffic in a program's folder. */
export function noTraffic(message: string): WirecubeError {
  return new WirecubeError("no_traffic", message);
}

export function pastLimit(message: string): WirecubeError {
  return new WirecubeError("limit_exceeded", message);
}

/** A value from a file, short and printable enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}
