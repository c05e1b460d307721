import { Missing, servicePort } from "../../cube/protocols.js";

/** In a flow, a 0 beside another port is what aggregation has left out. */
export function flowPort(protocol: number, source: number, destination: number): number {
  const higher = Math.max(source, destination);
  return Math.min(source, destination) === 0 && higher < Missing.port
    ? higher
    : servicePort(protocol, source, destination);
}
