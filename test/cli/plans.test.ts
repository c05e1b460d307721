import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandIn } from "../support/command.js";
import { dailyRows } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

function loaded(days) {
  const folder = tempFolder();
  writeFileSync(
    join(folder, "a.csv"),
    dailyRows(days, () => [
      ["a", 100],
      ["a", 20, { protocol: "UDP" }],
    ]),
  );
  const command = commandIn(folder);
  command.json("ingest", "a.csv");
  command.json("scenario", "create", "p");
  return { ...command, inPlan: (...words) => command.run([...words, "--scenario", "p"]) };
}

test("rates, ports, links and dates are typed in short", () => {
  const { inPlan, json, run } = loaded(28);
  expect(inPlan("edit", "+200Mbit/s", "interface=a").stderr).toMatch(
    /changes the capacity, not the traffic.*--measure p95/,
  );
  expect(inPlan("edit", "+120Mbit/s", "port=443", "--measure", "p95")).toMatchObject({
    stdout: expect.stringMatching(/P95 Bits per Second of local\/a +56 +120 Mbit\/s +240 Mbit\/s +\+100%/),
    stderr: "",
  });
  inPlan("edit", "-50%", "interface=far/b", "--like", "a");
  inPlan("grow", "-4%", "--per", "year", "--through", "2026");
  run(["edit", "--scenario", "p", "--file", "-"], { input: "interface,value,from\nfar/b,1G,Jun-26" });
  expect(
    json("scenario", "log", "p")
      .flatMap(({ edits }) => edits)
      .slice(2),
  ).toMatchObject([
    { members: ["[Interface].[far].[b]"], like: "[Interface].[local].[a]" },
    { kind: "grow", rate: -0.04, per: "year" },
    { measure: "Capacity", after: 1e9, from: "[Time].[2026].[2026-Q2].[2026-06]" },
  ]);
  expect(run(["scenario", "log", "p"]).stdout).toContain("grow all traffic -4% a year through [Time].[2026]");
  expect(run(["scenario", "undo", "p"]).stdout).toMatch(/Capacity of far\/b +1 +1 Gbit\/s +0 bit\/s/);
  expect(run(["scenario", "diff", "p", "--format", "csv"]).stdout).toMatch(
    /^base,plan,difference,change,period,source\n.*,,\n.*,2026-12-04\.\.2026-12-31,2026-01-05\.\.2026-02-01\n$/,
  );
});

test("a forecast says when there is too little history, and a rate needs its percent sign", () => {
  const { inPlan } = loaded(14);
  expect(inPlan("forecast")).toMatchObject({
    stdout: expect.stringContaining("too little history"),
    stderr: expect.stringContaining("needs 4 whole weeks"),
  });
  expect(inPlan("grow", "4", "--through", "2027")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("such as 4%"),
  });
  expect(inPlan("move", "150%", "interface=a", "--to", "local/b").status).toBe(2);
});
