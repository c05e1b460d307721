import fc from "fast-check";
import { expect, test } from "vitest";
import { parseAddress } from "../../src/cube/addresses.js";
import { Address, CellKey } from "../../src/ingest/cells/cell-key.js";
import { Home } from "../../src/ingest/home.js";

test("an address is at home just where one of the prefixes holds it", () => {
  const anyPrefix = fc.oneof(fc.tuple(fc.ipV4(), fc.nat(32)), fc.tuple(fc.ipV6(), fc.nat(128)));
  const property = fc.property(fc.array(anyPrefix, { minLength: 1 }), fc.nat(), fc.nat(127), (prefixes, pick, bit) => {
    const ranges = prefixes.map(([text, length]) => ({
      key: parseAddress(text),
      hosts: BigInt((text.includes(":") ? 128 : 32) - length),
    }));
    const near = ranges[pick % ranges.length].key;
    const address = near ^ (1n << BigInt(near < 2n ** 128n ? bit % 32 : bit));
    const holds = (own) => ranges.some(({ key, hosts }) => key >> hosts === own >> hosts);
    const key = Object.assign(new CellKey(), { source: Address.of(near), destination: Address.of(address) });
    expect(new Home(prefixes.map((prefix) => prefix.join("/"))).direction(key)).toBe(holds(address) ? 2 : 1);
  });
  fc.assert(property, { seed: 14, numRuns: 500 });
});
