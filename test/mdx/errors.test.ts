import fc from "fast-check";
import { expect, test } from "vitest";
import { WirecubeError } from "../../src/index.js";
import { parseExpression } from "../../src/mdx/parse.js";
import { runsOf } from "../support/runs.js";
import { warehouseWith } from "../support/warehouse.js";
import { mdxFixture, ROWS } from "./fixture.js";

const { ask } = mdxFixture();
const onAxis = (set) => `SELECT ${set} ON 0 FROM [Traffic]`;
const asMember = (formula) => `WITH MEMBER [x] AS ${formula} SELECT [x] ON 0 FROM [Traffic]`;

// A ^ marks the place that the error must point at.
test.each([
  [onAxis("{[VLAN].[10]\n ^"), "expected a comma or }, but found ON"],
  ["SELECT ^[VLAN ON 0", "this [ is never closed"],
  ["SELECT [VLAN].[10] ON ^ROWS FROM [Traffic]", "axes cannot be skipped"],
  ["SELECT FROM ^[Trafic]", "Did you mean [Traffic] or [Capture]?"],
  [onAxis("^[Protokol].Members"), "Did you mean [Protocol]?"],
  [onAxis("[Protocol].[TCP].^[htps]"), "[Protocol].[TCP] has no member [htps]. Did you mean [Protocol].[TCP].[443]?"],
  [onAxis("[Source].^[10.1.2.4]"), "holds no data. Did you mean [Source].[10.1.0.0/16].[10.1.2.0/24].[10.1.2.3]"],
  [onAxis("[Time].[2026].^[2025-12]"), "has no member [2025-12]"],
  [onAxis("[Time].^[2026-02-30]"), "has no member [2026-02-30]"],
  [onAxis("[Time].^[2019]"), "holds no data"],
  [onAxis("[Interface].^[eth0]"), "names 2 members, so give the whole path"],
  [onAxis("^TopCont([VLAN].Members, 1)"), "Did you mean TopCount(set, count[, value])"],
  [onAxis("^Head()"), "Write Head(set[, count])"],
  [onAxis("^{[VLAN].[10], [Direction].[in]}"), "a set cannot mix [VLAN] with [Direction]"],
  [onAxis("^([VLAN].[10], [VLAN].[20])"), "a tuple cannot have [VLAN] twice"],
  ["SELECT [VLAN].[10] ON 0, ^[VLAN].[20] ON 1 FROM [Traffic]", "[VLAN] is on two axes"],
  ["SELECT ^[VLAN].[10] ON 0 FROM [Traffic] WHERE [VLAN].[20]", "[VLAN] is in WHERE too"],
  ["SELECT FROM [Traffic] WHERE ^{[Bytes], [Packets]}", "WHERE takes one member of [Measures] only"],
  [asMember("^[x] + 1"), "[Measures].[x] is defined by itself"],
  [asMember("IIf(TRUE, 1, [Measures].^[Nope])"), "has no member [Nope]"],
  [asMember("'\"it''s\" || [Measures].^[Nope]'"), "has no member [Nope]"],
  [asMember("^[VLAN].Members"), "expected a value, but found a set"],
  [asMember('^"a" * 2'), 'expected a number, but found the text "a"'],
  [
    `${asMember("^[VLAN].CurrentMember.Name")} WHERE {[VLAN].[10], [VLAN].[20]}`,
    "[VLAN] has no one current member here",
  ],
  ["WITH SET [s] AS ^[s] SELECT [s] ON 0 FROM [Traffic]", "defined by itself"],
  ["WITH MEMBER ^[Measures].[Bytes] AS 1 SELECT FROM [Traffic]", "is defined already"],
])("%s", async (marked, message) => {
  const before = marked.slice(0, marked.indexOf("^")).split("\n");
  const error = await ask(marked.replace("^ ", "").replace("^", "")).catch((thrown) => thrown);
  expect([error.code, error.message, error.place]).toEqual([
    "invalid_query",
    expect.stringContaining(message),
    { line: before.length, column: before.at(-1).length + 1 },
  ]);
});

test.each([
  [asMember(`${"(".repeat(5000)}1${")".repeat(5000)}`), "levels of nesting"],
  [asMember(`1${" + 1".repeat(5000)}`), "levels of nesting"],
  [onAxis("[Time].[Minute].Members"), "positions come to more than 1,000,000"],
  [onAxis("[Time].[Hour].Members * [Source].Members * [Destination].Members"), "positions come to more than 1,000,000"],
  [
    "SELECT [Time].[Hour].Members ON 0, [Source].Members * [Destination].Members ON 1 FROM [Traffic]",
    "cells come to more than 2,000,000",
  ],
  [`${asMember("1 + ([x], [Time].CurrentMember.PrevMember)")} WHERE [Time].[2026-12-31]`, "each need the next"],
  [
    `${asMember(`${"Abs(".repeat(150)}([x], [Time].CurrentMember.PrevMember)${")".repeat(150)}`)} WHERE [Time].[2026-12-31]`,
    "each need the next",
  ],
])("a query past a limit is refused (%#)", (statement, message) =>
  expect(ask(statement)).rejects.toMatchObject({ code: "limit_exceeded", message: expect.stringContaining(message) }),
);

test("a calculation that never reaches the store still ends at the time limit", async () => {
  const warehouse = await warehouseWith([ROWS], { timeLimit: 0.3 });
  const days = "[Time].[Day].Members";
  await expect(warehouse.mdx(asMember(`Sum(${days}, Sum(${days}, Sum(${days}, 1)))`))).rejects.toThrow(
    "took more than 0.3 seconds",
  );
});

test("arithmetic parses as JavaScript reads it", () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: 1, max: 9 }).map(String),
      fc
        .tuple(tie("expression"), fc.constantFrom("+", "-", "*", "/"), tie("expression"))
        .map((parts) => parts.join(" ")),
      tie("expression").map((inner) => `(${inner})`),
      tie("expression").map((inner) => `- /* minus */ ${inner}`),
    ),
  }));
  const value = ({ kind, operator, ...node }) => {
    if (kind !== "binary") return kind === "literal" ? node.value : -value(node.operand);
    const [a, b] = [value(node.left), value(node.right)];
    return { "+": a + b, "-": a - b, "*": a * b, "/": a / b }[operator];
  };
  fc.assert(
    fc.property(expression, (text) => Object.is(value(parseExpression(text)), new Function(`return ${text}`)())),
    { seed: 16, numRuns: 500 },
  );
});

test("a statement with tokens swapped, dropped or repeated is answered or refused with a message", () => {
  const tokens =
    `WITH SET [s] AS TopCount ( [Source].[Host] .Members , 2 , [Bytes] ) MEMBER [VLAN].[y] AS Aggregate ( { [VLAN].[10] , [VLAN].[20] } )
    MEMBER [x] AS CASE WHEN [Time] .CurrentMember .Lag ( 1 ) IS NULL THEN "a" ELSE Rank ( [Source] .CurrentMember , [s] , - [Bytes] ) END
    SELECT NON EMPTY { [x] , [Sources] } ON 0 , Order ( [s] * Descendants ( [Protocol].[TCP] , 1 ) , [Packets] , DESC ) .Item ( 0 ) ON 1
    FROM ( SELECT [Time].[2026-01] : [Time].[2026-03] ON 0 FROM [Traffic] ) WHERE [VLAN].[y]`.split(/\s+/);
  const place = fc.nat(tokens.length - 1);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(place, fc.nat(1), fc.option(place)), { minLength: 1, maxLength: 2 }),
    async (changes) => {
      const changed = changes.reduce((all, [at, drop, other]) => all.toSpliced(at, drop, tokens[other] ?? ""), tokens);
      const error = await ask(changed.join(" ")).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error) expect(error).toBeInstanceOf(WirecubeError);
    },
  );
  return fc.assert(property, { seed: 17, numRuns: runsOf(2500) });
});
