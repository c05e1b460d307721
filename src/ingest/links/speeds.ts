import type { Link } from "../cells/cell-columns.js";

/** ifSpeed stops here, whatever the speed. */
const SATURATED = 2 ** 32 - 1;

/** The bits per second that a value of 1 stands for, if the name is that of SNMP's speed of an interface. */
export function speedScale(name: string): number | undefined {
  return /^if_?high_?speed$/i.test(name) ? 1e6 : /^if_?speed$/i.test(name) ? 1 : undefined;
}

/** An interface with no speed has 0, or less. */
export function setSpeed(link: Link, value: number, scale: number): void {
  if (value > 0 && value !== SATURATED && value * scale < 2 ** 53) link.bitsPerSecond = value * scale;
}
