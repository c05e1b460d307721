import { WirecubeError } from "../errors.js";

export function checkFormatVersion(location: string, stored: number, newest: number): void {
  if (stored <= newest) return;
  throw new WirecubeError(
    "warehouse_unavailable",
    `${location} has format version ${stored}, and this Wirecube reads up to ${newest}. Upgrade Wirecube to open it.`,
  );
}
