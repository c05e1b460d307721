import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { eventToJson } from "../dist/allocation/history.js";
import { Warehouse } from "../dist/index.js";
import { openStore } from "../dist/store/open-store.js";
import { networkFile } from "./aging.mjs";
import { FOLDER, input, inTurns, median, printTable, remove, WIRECUBE } from "./measure.mjs";
import { milliseconds } from "./queries.mjs";

const SENSORS = ["core", "edge", "dc", "north", "south", "lab"];
const THROUGH = "[Time].[2028-03]";
const PLANNED = `[Time].[2026-04] : ${THROUGH}`;
const EDITS = {
  grow: { kind: "grow", rate: 0.04, per: "month", through: THROUGH },
  forecast: { kind: "forecast", through: THROUGH },
};
const MOVE = { kind: "move", members: ["[Interface].[edge].[eth0]"], to: "[Interface].[edge].[eth1]", share: 0.5 };

export async function plans() {
  const loaded = input("plans.duckdb", (path) => [...WIRECUBE, "ingest", networkFile(90), "--db", path]);
  const path = join(FOLDER, "plans-copy.duckdb");
  copyFileSync(loaded, path);
  const warehouse = await Warehouse.open(path);
  await warehouse.changeLinks(
    SENSORS.flatMap((sensor) =>
      [0, 1, 2, 3].map((i) => ({ sensor, interface: `eth${i}`, group: `Group ${i}`, capacity: 1e9 })),
    ),
  );
  const empty = await warehouse.scenarios.create("empty");
  for (const [name, edit] of Object.entries(EDITS)) await (await warehouse.scenarios.create(name)).edit(edit);
  const moved = await warehouse.scenarios.create("moved", { from: "forecast" });
  await moved.edit(MOVE);
  const made = (edit) => async () => {
    const time = await milliseconds(() => empty.edit(edit));
    await empty.undo();
    return time;
  };
  const timed = (work) => () => milliseconds(work);
  // Apart, so that neither side of their ratio collects the garbage of the others.
  const headrooms = await inTurns(15, {
    "headroom of the actuals": timed(() => warehouse.headroom()),
    "headroom of the 24 planned months": timed(() => warehouse.headroom({ scenario: "forecast", period: PLANNED })),
    "headroom of all 27 months": timed(() => warehouse.headroom({ scenario: "forecast" })),
  });
  const others = await inTurns(9, {
    "the forecast of all links": timed(() => warehouse.forecast()),
    "all failures": timed(() => warehouse.failures()),
    "all failures in all 27 months": timed(() => warehouse.failures({ scenario: "forecast" })),
    "grow all links for two years": made(EDITS.grow),
    "the same by their forecasts": made(EDITS.forecast),
    "move half a link": made(MOVE),
  });
  const times = { ...headrooms, ...others };
  const afterMove = await milliseconds(() => moved.edit({ measure: "Bytes", value: "+1%" }, { dryRun: true }));
  await warehouse.close();
  const base = median(Object.values(times)[0]);
  const row = (name, time) => [name, time.toFixed(0), (time / base).toFixed(2)];
  printTable(
    "Plans",
    ["", "ms", "times the first"],
    [
      ...Object.entries(times).map(([name, own]) => row(name, median(own))),
      row("+1% on all, after growth and a move", afterMove),
    ],
  );

  const store = await openStore(path, {});
  const events = await store.scenarioEvents();
  await store.close();
  remove(path);
  const stored = (name) => [name, `${Buffer.byteLength(eventToJson(events.get(name)[1]))}`];
  printTable("What two years of growth store", ["", "bytes"], Object.keys(EDITS).map(stored));
}
