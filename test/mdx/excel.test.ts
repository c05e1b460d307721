import { expect, test } from "vitest";
import { mdxFixture } from "./fixture.js";

const { set, cell, ask, values, shared } = mdxFixture();
const VLANS = "[VLAN].[VLAN].Members";
const PROTOCOLS = "[Protocol].[Protocol].Members";

test.each([
  [`DrilldownMember(${PROTOCOLS}, {[Protocol].[UDP]},,,INCLUDE_CALC_MEMBERS)`, "TCP UDP 53 443 (none)"],
  ["DrilldownMember({[Interface].[core]}, [Interface].Members, , RECURSIVE, INCLUDE_CALC_MEMBERS)", "core eth0 (none)"],
  [
    `DrilldownMember(${VLANS} * {[Direction].[All]}, {[VLAN].[20]}, [Direction])`,
    "10/All 20/All 20/in 20/out 20/unknown (none)/All",
  ],
  [
    "DrilldownMember({[VLAN].[10]} * {[Direction].[in], [Direction].[out]} * {[Protocol].[TCP]}, {([Direction].[out], [VLAN].[10])}, [Protocol])",
    "10/in/TCP 10/out/TCP 10/out/22 10/out/443",
  ],
  ["-{[VLAN].[10], [VLAN].[(none)]}", "20"],
  [`DrilldownMember(${PROTOCOLS}, {-{[Protocol].[UDP]}})`, "TCP 22 443 UDP (none) (none)"],
  [
    `Generate(${PROTOCOLS} AS s, TopCount(Except(DrilldownLevel(s.Current AS parent), parent), 1, [Measures].[Bytes]))`,
    "443 443 (none)",
  ],
  [
    `Generate(${PROTOCOLS} AS [a b], Head(Descendants({[a b].Current} AS one, 1)) + Tail(Descendants(one, 1)))`,
    "22 443 53 443 (none)",
  ],
])("%s is %s", async (expression, expected) => expect(await set(expression)).toBe(expected));

test("an alias's Current is the outer function's tuple, while an inner one goes through the same hierarchy", async () => {
  const larger = `Count(Filter(${VLANS}, [Measures].[Packets] > ([Measures].[Packets], outer.Current.Item(0))))`;
  expect((await cell(`Generate(${VLANS} AS outer, ${larger}, ",")`)).value).toBe("2,1,0");
  expect((await cell(`Sum(${VLANS} AS outer, ${larger})`)).value).toBe(3);
});

test("a formula that needs itself keeps its own aliases", async () => {
  const formula = `IIf(IsLeaf([Protocol].CurrentMember), 1, Sum([Protocol].CurrentMember.Children AS own, [Measures].[n] * own.Count))`;
  expect(await values(`WITH MEMBER [Measures].[n] AS ${formula} SELECT [Measures].[n] ON 0 FROM [Traffic]`)).toEqual([
    27,
  ]);
});

test("calculated members are drilled down to only when they are asked for", async () => {
  const names = async (flag) => {
    const { axes } = await ask(
      `WITH MEMBER [Protocol].[TCP].[web] AS 1 SELECT DrilldownMember({[Protocol].[TCP]}, {[Protocol].[TCP]}${flag}) ON 0 FROM [Traffic]`,
    );
    return axes[0].positions.map(([{ name }]) => name).join(" ");
  };
  expect([await names(""), await names(",,,INCLUDE_CALC_MEMBERS")]).toEqual(["TCP 22 443", "TCP 22 443 web"]);
});

test("Unique_Name is UniqueName, and Current may still be a member's name", async () => {
  expect((await cell("[VLAN].[10].unique_name")).value).toBe("[VLAN].[10]");
  await shared.warehouse.scenarios.create("current");
  expect(await set("[Scenario].current")).toBe("current");
});

test.each([
  ["-{[Protocol].[TCP], [Protocol].[53]}", /one level/],
  [`DrilldownMember(${VLANS}, ${VLANS}, [Direction])`, /no \[Direction\] to drill down/],
  [`Union(${VLANS} AS s, s.Current)`, /nothing goes through \[s\]/],
  [`Head(${VLANS} AS s) ON 1, s`, /no dimension, measure or set \[s\]/],
  [`Order(${VLANS}, 1, ASC, DESC)`, /do not fit/],
])("%s is refused", (expression, message) => expect(set(expression)).rejects.toThrow(message));
