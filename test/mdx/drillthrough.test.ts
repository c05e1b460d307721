import { expect, test } from "vitest";
import { mdxFixture } from "./fixture.js";

const { ask, shared } = mdxFixture();

test("it gives the view's rows under the cell, the largest first", async () => {
  const result = await ask(
    "DRILLTHROUGH SELECT [Measures].[Bytes] ON 0 FROM [Traffic] WHERE {[Time].[2026-03], [Time].[2025]}",
  );
  expect(result).toEqual(
    await shared.warehouse.sql(
      "SELECT * FROM traffic WHERE time < '2026-01-01 00:00:00' OR time >= '2026-03-01 00:00:00' ORDER BY bytes DESC",
    ),
  );
});

test("MAXROWS and RETURN choose its rows and columns, in a scenario too", async () => {
  const scenario = await shared.warehouse.scenarios.create("plan");
  await scenario.edit({ measure: "Packets", members: ["[VLAN].[10]"], value: 21 });
  const { rows } = await scenario.mdx(
    "DRILLTHROUGH MAXROWS 2 SELECT FROM [Traffic] WHERE [Interface].[edge] RETURN [Time].[Month], [Source], [Packets]",
  );
  expect(rows).toEqual(
    ["2025-12", "2026-01"].map((month) => ({
      "[Time].[Month]": month,
      "[Source].[Host]": "10.1.2.3",
      "[Measures].[Packets]": 10.5,
    })),
  );
});

test.each([
  ["SELECT [VLAN].Members ON 0 FROM [Traffic]", "needs one cell, and this SELECT has 4"],
  ["WITH MEMBER [VLAN].[x] AS 1 SELECT [VLAN].[x] ON 0 FROM [Traffic]", "is calculated"],
  ["SELECT FROM [Traffic] RETURN [Sources]", "RETURN takes dimensions, levels and stored measures"],
])("%s is refused", (select, message) => expect(ask(`DRILLTHROUGH ${select}`)).rejects.toThrow(message));
