import { expect, test } from "vitest";
import { csvOf, someCells, sorted, storedCells } from "../../support/cells.js";
import { manyPackets, pcap } from "../../support/frames.js";
import { thinned } from "../../support/runs.js";
import { rowsOf, valuesOf, warehouseWith } from "../../support/warehouse.js";

const CELLS = someCells(90, 15);
/** Three files that overlap each other, the last also itself. */
const FILES = [
  csvOf(CELLS.slice(0, 60)),
  csvOf(CELLS.slice(30)),
  csvOf([...CELLS.slice(20, 70), ...CELLS.slice(20, 25)]),
];
const EDIT = {
  measure: "Bytes",
  members: ["[Direction].[in]"],
  value: "[Measures].[Bytes] + 6000",
  policy: "EQUAL_INCREMENT",
};
const BY_DAY = "SELECT NON EMPTY [Time].[Day].Members ON 0 FROM [Traffic] WHERE [Measures].[Bytes]";

test.each(thinned([1, 2, 3], 3))(
  "without load %i, answers and edits are as if it had never been loaded",
  async (id) => {
    const [all, never] = [await warehouseWith(FILES, { tailRows: 1 }), await warehouseWith(FILES.toSpliced(id - 1, 1))];
    const [plan, expected] = [await all.scenarios.create("plan"), await never.scenarios.create("plan")];
    for (const scenario of [plan, expected]) await scenario.edit(EDIT);

    await expect(all.removeLoad(id)).rejects.toThrow(`These scenarios see load ${id}: "plan". Add --rebase`);
    expect(await all.removeLoad(id, { rebase: true })).toMatchObject({ id, rebased: ["plan"] });
    expect(sorted(await storedCells(all))).toEqual(sorted(await storedCells(never)));
    expect(sorted(await storedCells(plan))).toEqual(
      sorted(await storedCells(expected)).map((cell) => ({ ...cell, bytes: expect.closeTo(cell.bytes, 6) })),
    );
    expect(await valuesOf(all, BY_DAY)).toEqual(await valuesOf(never, BY_DAY));
    expect((await plan.edit(EDIT)).edits).toEqual((await expected.edit(EDIT)).edits);
    expect(await all.ingest(Buffer.from(FILES[id - 1]))).toMatchObject({ id: 4, skipped: false });
  },
);

test("a load stays if an edit would no longer apply without it", async () => {
  const warehouse = await warehouseWith(["vlan,packets,bytes\n1,1,10", "vlan,packets,bytes\n2,1,20"]);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", members: ["[VLAN].[2]"], value: 5 });
  await expect(warehouse.removeLoad(2, { rebase: true })).rejects.toThrow(
    /change 1 of 1 in the scenario "plan" no longer applies.*no member \[2\]/,
  );
  expect([
    plan.version,
    await rowsOf(warehouse, "SELECT sum(bytes) FROM traffic"),
    (await warehouse.loads()).length,
  ]).toEqual([2, [[30]], 2]);
});

test("a scenario does not see later loads, so those are removed freely", async () => {
  const warehouse = await warehouseWith([FILES[0]]);
  const plan = await warehouse.scenarios.create("plan");
  await warehouse.ingest(Buffer.from(FILES[1]));
  expect(sorted(await storedCells(plan))).toEqual(sorted(CELLS.slice(0, 60)));
  expect((await plan.edit({ measure: "Bytes", value: 1 })).edits[0].cells).toBe(60);
  expect((await warehouse.removeLoad(2)).rebased).toEqual([]);
});

test("the start of a grown file is removed only after its rest", async () => {
  const warehouse = await warehouseWith([pcap(manyPackets(5)), pcap(manyPackets(9))]);
  await expect(warehouse.removeLoad(1)).rejects.toThrow("Remove load 2 first");
  await expect(warehouse.removeLoad(7)).rejects.toMatchObject({ code: "not_found" });
});

test("loads that are asked for at once all arrive, and a query sees each whole or not at all", async () => {
  const warehouse = await warehouseWith();
  let isLoading = true;
  const loads = Promise.all([0, 1, 2].map((i) => warehouse.ingest(pcap(manyPackets(40_000, i * 40_000))))).finally(
    () => {
      isLoading = false;
    },
  );
  while (isLoading) expect(((await valuesOf(warehouse, "SELECT FROM [Traffic]"))[0] ?? 0) % 40_000).toBe(0);
  expect((await loads).map(({ id }) => id)).toEqual([1, 2, 3]);
});

test("a stream that fails stores nothing, and the next load works", async () => {
  const warehouse = await warehouseWith();
  async function* broken() {
    yield pcap(manyPackets(40_000));
    throw new Error("unplugged");
  }
  await expect(warehouse.ingest(broken())).rejects.toThrow("unplugged");
  await warehouse.ingest(pcap(manyPackets(2)));
  expect(await valuesOf(warehouse, "SELECT FROM [Traffic]")).toEqual([2]);
});
