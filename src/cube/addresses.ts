import { isIPv4, isIPv6 } from "node:net";
import { type Dimension, defineDimension, type LevelDefinition, NONE } from "./dimension.js";
import { type Key, type KeyRange, lowBits } from "./keys.js";

/** An address's key is its family, then 128 bits. The families are in the order in which members are listed. */
export const Family = { ipv4: 0, ipv6: 1, expired: 2, none: 3 } as const;

/** The name of the addresses that retention has dropped. */
export const EXPIRED = "(expired)";
export const ADDRESS_COLUMNS = /^(src|dst)_/;

const IPV6_KEYS = BigInt(Family.ipv6) << 128n;
export const EXPIRED_ADDRESS = BigInt(Family.expired) << 128n;
export const NO_ADDRESS = BigInt(Family.none) << 128n;

/** The prefix lengths of the Block and the Subnet level. */
export type Prefixes = readonly [block: number, subnet: number];

function ipv4Text(value: number): string {
  return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}`;
}

/** RFC 5952, with an embedded IPv4 address dotted as inet_ntop has it. */
function ipv6Text(value: bigint): string {
  const low = Number(value & 0xffffffffn);
  if (value >> 32n === 0xffffn) return `::ffff:${ipv4Text(low)}`;
  if (value >> 32n === 0n && low > 0xffff) return `::${ipv4Text(low)}`;
  const groups = value
    .toString(16)
    .padStart(32, "0")
    .replace(/(....)(?!$)/g, "$1:");
  // The URL standard shortens addresses by the same rules.
  return new URL(`http://[${groups}]`).hostname.slice(1, -1);
}

export function addressText(key: Key): string | undefined {
  if (key >= EXPIRED_ADDRESS) return key < NO_ADDRESS ? EXPIRED : undefined;
  return key < IPV6_KEYS ? ipv4Text(Number(key)) : ipv6Text(key - IPV6_KEYS);
}

export function parseAddress(text: string): Key | undefined {
  if (isIPv4(text)) return BigInt(text.split(".").reduce((value, octet) => value * 256 + Number(octet), 0));
  if (!isIPv6(text)) return undefined;
  const [before = [], after = []] = new URL(`http://[${text.replace(/%.*/, "")}]`).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  const groups = [...before, ...Array<string>(8 - before.length - after.length).fill("0"), ...after];
  return IPV6_KEYS + BigInt(`0x${groups.map((group) => group.padStart(4, "0")).join("")}`);
}

export const addressBits = (key: Key) => (key < IPV6_KEYS ? 32 : 128);

/** The addresses of `10.1.0.0/16`, whatever its host bits are, or one address alone. */
export function prefixRange(text: string): KeyRange | undefined {
  const [, address = "", length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const key = parseAddress(address);
  if (key === undefined || Number(length) > addressBits(key)) return undefined;
  const hosts = length === undefined ? 0n : lowBits(BigInt(addressBits(key) - Number(length)));
  return { first: key & ~hosts, last: key | hosts };
}

function prefixLevel(name: string, ipv4: number, ipv6: number): LevelDefinition {
  const [ipv4Hosts, ipv6Hosts] = [lowBits(BigInt(32 - ipv4)), lowBits(BigInt(128 - ipv6))];
  const suffix = (key: Key) => (ipv4 === 32 ? "" : `/${key < IPV6_KEYS ? ipv4 : ipv6}`);
  const range = (key: Key) => {
    const hosts = key < IPV6_KEYS ? ipv4Hosts : ipv6Hosts;
    return { first: key & ~hosts, last: key | hosts };
  };
  return {
    name,
    grouping: { kind: "prefix", ipv4, ipv6 },
    ordersByKey: true,
    range,
    label: (key) => (key >= EXPIRED_ADDRESS ? addressText(key) : addressText(key) + suffix(key)),
    parse(text) {
      if (text.toLowerCase() === NONE) return NO_ADDRESS;
      if (text.toLowerCase() === EXPIRED) return EXPIRED_ADDRESS;
      const address = text.replace(/\/.*/, "");
      const key = parseAddress(address);
      return key !== undefined && text === address + suffix(key) && range(key).first === key ? key : undefined;
    },
  };
}

export function addressDimension(name: string, column: string, ipv4: Prefixes, ipv6: Prefixes): Dimension {
  return defineDimension(
    name,
    [
      { name: `${column}_family`, bits: 8 },
      { name: `${column}_high`, bits: 64 },
      { name: `${column}_low`, bits: 64 },
    ],
    [prefixLevel("Block", ipv4[0], ipv6[0]), prefixLevel("Subnet", ipv4[1], ipv6[1]), prefixLevel("Host", 32, 128)],
  );
}
