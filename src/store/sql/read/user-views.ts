// What users' SQL needs on every engine.
import { Missing, protocolName, SERVICE_NAMES } from "../../../cube/protocols.js";
import { WirecubeError } from "../../../errors.js";
import { placeAt } from "../../../place.js";

const services = [...SERVICE_NAMES]
  .flatMap(([protocol, ports]) => [...ports].map(([port, name]) => ({ key: port * 512 + protocol, name })))
  .sort((a, b) => a.key - b.key);

/** The lists that the views index. */
export const LOOKUPS = {
  protocols: Array.from({ length: Missing.protocol }, (_, protocol) => `${protocolName(protocol)}`),
  services: services.map(({ name }) => name),
  servicePorts: services.map(({ key }) => key),
};

export const ONE_SELECT = "SQL here is exactly one read-only SELECT. To change figures, use UPDATE CUBE in a scenario.";

export function wrongQuery(statement: string, message: string, index?: number): WirecubeError {
  const place = index === undefined ? undefined : placeAt(statement, index);
  return new WirecubeError(
    "invalid_query",
    place ? `Line ${place.line}, column ${place.column}: ${message}` : message,
    place,
  );
}

/** A column's name that comes again gets a number. */
export function distinctNames(given: readonly string[]): string[] {
  const names = new Set<string>();
  for (const own of given) {
    let name = own;
    for (let copy = 1; names.has(name); copy++) name = `${own}:${copy}`;
    names.add(name);
  }
  return [...names];
}
