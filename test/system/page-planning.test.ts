import { expect, test } from "vitest";
import { sharedBrowser } from "../support/browser.js";
import { eventually } from "../support/eventually.js";
import { at, ethernet, ipv4, pcapng, ports } from "../support/frames.js";

const open = sharedBrowser();

const packet = (time, port, originalLength) => ({
  time: at(time),
  originalLength,
  data: ethernet("0800", ipv4({}, ports(40000, port))),
});
const CAPTURE = pcapng(
  [packet("2026-03-02T10:00Z", 443, 100), packet("2026-03-02T11:00Z", 443, 300), packet("2026-03-03T10:00Z", 22, 600)],
  { interfaces: [{ name: "eth0", bitsPerSecond: 100 }] },
);
const withCapture =
  (...scenarios) =>
  async (warehouse) => {
    await warehouse.ingest(CAPTURE);
    for (const name of scenarios) await warehouse.scenarios.create(name);
  };
const BYTES = "SELECT round(bytes, 6) AS bytes FROM traffic ORDER BY time";
const planOn =
  ({ rows }, name) =>
  async () =>
    (await rows(BYTES, name)).map(({ bytes }) => bytes);

test("a planner uploads a capture, drills down, edits under each policy and undoes it all", async () => {
  const session = await open();
  const { page, go, press, button, cells } = session;
  await page.getByText("This warehouse is empty").waitFor();
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], "march.pcapng"));
      return transfer;
    },
    [...CAPTURE],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await page.getByText("Loaded 3 packets").waitFor();
  await page.getByRole("rowheader", { name: "march.pcapng" }).waitFor();

  await go("Pivot");
  await page.getByLabel("Level of Protocol").selectOption("Protocol");
  await page.getByRole("rowheader", { name: "TCP", exact: true }).click();
  await page.getByRole("columnheader", { name: "2026-03", exact: true }).click();
  await eventually(() => cells("https").allInnerTexts()).toEqual(["400 B", "400 B", "400 B", ""]);

  // The first edit offers a scenario, and shows what it would touch before it is applied.
  await cells("https").nth(1).click();
  await page.keyboard.type("2kB");
  await press("Enter");
  await page.getByRole("dialog", { name: "New scenario" }).getByLabel("Name").fill("q2");
  await press("Enter");
  await page.getByText("400 B → 2 kB, over 2 cells").waitFor();
  const plan = planOn(session, "q2");
  expect([await plan(), await page.getByLabel("Weighted allocation").isChecked()]).toEqual([[100, 300, 600], true]);
  await press("Enter");
  const states = [
    [100, 300, 600],
    [500, 1500, 600],
  ];
  await eventually(plan).toEqual(states[1]);
  await eventually(() => cells("https").nth(1).textContent()).toMatch(/^2 kB.*was 400 B.*\+1.6 kB$/);

  for (const [policy, typed, expected] of [
    ["Weighted increment", "+40%", [700, 2100, 600]],
    ["Equal increment", "-800", [300, 1700, 600]],
    ["Equal allocation", "2.5TB", [1.25e12, 1.25e12, 600]],
  ]) {
    await eventually(() => page.getByRole("grid").evaluate((grid) => grid === document.activeElement)).toBe(true);
    await page.keyboard.type(typed);
    await page.getByLabel(policy).check();
    await button("Apply").click();
    await eventually(plan).toEqual(expected);
    states.push(expected);
  }
  const [{ total }] = await session.rows("SELECT sum(bytes) AS total FROM traffic", "q2");
  await cells("Total").first().click();
  await page.getByRole("complementary", { name: "The selected cell" }).getByText(total.toLocaleString("en")).waitFor();

  for (const expected of states.slice(0, -1).reverse()) {
    await press("Control+z");
    await eventually(plan).toEqual(expected);
  }
  await eventually(() => page.locator(".changed").count()).toBe(0);
  await press("Control+y", "Control+Shift+Z");
  await eventually(plan).toEqual(states[2]);
  expect(await planOn(session)()).toEqual(states[0]);
});

test("by keyboard alone, a cell is held, an edit is cancelled, and an empty period is planned like another", async () => {
  const session = await open({ prepare: withCapture("q2"), hash: "#pivot?scenario=q2" });
  const { page, press, cells } = session;
  const plan = planOn(session, "q2");
  await page.getByRole("grid").focus();
  await press("ArrowDown", "h", "ArrowUp", "9", "9", "Escape");
  await cells("ssh").first().getByLabel("held").waitFor();
  expect(await page.getByLabel("New value").count()).toBe(0);
  await press("Enter");
  await page.keyboard.type("1400");
  await page.getByText("1 kB → 1.4 kB, over 2 cells").waitFor();
  await press("Enter");
  await eventually(plan).toEqual([200, 600, 600]);
  await page.getByRole("button", { name: /^Release Bytes/ }).press("Enter");

  await page.getByLabel("Empty periods").press(" ");
  await page.getByRole("columnheader", { name: "2026-04" }).waitFor();
  await page.getByRole("grid").focus();
  await press("ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight");
  await page.keyboard.type("+100%");
  await page.getByText("0 B → 2.8 kB, over 3 cells").waitFor();
  expect(await page.getByLabel("Shaped like").inputValue()).toBe("2026-03");
  await press("Enter");
  await eventually(plan).toEqual([200, 600, 600, 400, 1200, 1200]);
});

test("an edit that is refused says why, and none lands on top of another planner's", async () => {
  const session = await open({
    prepare: withCapture("q2"),
    hash: "#pivot?scenario=q2&measure=Bytes&measure=Utilization",
    refusals: 1,
  });
  const { page, press, must } = session;
  await page.getByRole("gridcell").nth(1).click();
  await press("5");
  await page.getByLabel("Messages").getByText("Utilization is derived").waitFor();
  await press("ArrowLeft", "Enter");
  await page.getByLabel("New value").fill("5Gbit/s");
  await page.getByRole("alert").getByText("not in the unit of [Bytes]").waitFor();

  await page.route("**/scenarios/q2/edits", async (route) => {
    if (!route.request().postDataJSON().dryRun)
      await must("POST", "/scenarios/q2/edits", { edits: [{ measure: "Bytes", value: 30 }], author: "noc" });
    await route.continue();
  });
  await page.getByLabel("New value").fill("+50%");
  await press("Enter");
  await page.getByText("last changed by noc").waitFor();
  await page.getByText("30 B → 45 B").waitFor();
  expect(await planOn(session, "q2")()).toEqual([10, 10, 10]);
});

test("a scenario is branched, given more capacity, rebased and deleted, and full links are marked", async () => {
  const busy = pcapng([packet("2026-03-02T10:00Z", 443, 100), packet("2026-03-02T10:01Z", 443, 300)], {
    interfaces: [{ name: "eth0", bitsPerSecond: 100 }],
  });
  const { page, button, press, run, must } = await open({
    files: [busy],
    prepare: (warehouse) => warehouse.scenarios.create("q2"),
    hash: "#scenarios?scenario=q2",
  });
  const link = page.getByRole("row", { name: /local\/eth0/ });
  const marks = () => link.getByLabel("over the threshold").count();
  await page.getByRole("img", { name: "The rate of local/eth0 over time, with its capacity" }).waitFor();
  const [{ actuals }] = (await must("GET", "/headroom")).links;
  await page.getByLabel("Mark above").fill(`${Math.ceil(actuals.utilization * 100) + 1}`);
  await eventually(marks).toBe(0);
  await page.getByLabel("Mark above").fill("1");
  await eventually(marks).toBe(2);

  await button("Branch").click();
  await page.getByLabel("Name").fill("upgrade");
  await press("Enter");
  await page.getByRole("columnheader", { name: "upgrade" }).waitFor();
  await button("Set the capacity of local/eth0").click();
  await page.keyboard.type("10G");
  await press("Enter");
  await eventually(marks).toBe(1);
  await page.getByText("Planned capacity").waitFor();
  await page.getByRole("region", { name: "History" }).getByText("100 bit/s → 10 Gbit/s").waitFor();

  run(["ingest", "-", "--sensor", "new"], { input: CAPTURE });
  await page.reload();
  await page.locator(".banner").getByRole("button", { name: "Rebase" }).click();
  await page.getByRole("cell", { name: "Rebased" }).waitFor();
  await button("Delete").click();
  await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
  await eventually(() => page.getByRole("combobox", { name: "Scenario" }).locator("option").allInnerTexts()).toEqual([
    "Actuals",
    "q2",
  ]);
});

/** Holds edits back until the function that it returns is called. */
async function delayEdits(page) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  await page.route("**/edits", async (route) => {
    if (!route.request().postDataJSON().dryRun) await released;
    await route.continue();
  });
  return release;
}

test("values that are typed faster than the server answers each land whole in their own cell", async () => {
  const session = await open({ prepare: withCapture("q2"), hash: "#pivot?scenario=q2" });
  const { page, press, cells } = session;
  const plan = planOn(session, "q2");
  const release = await delayEdits(page);
  await cells("Total").first().click();
  const order = await page.getByRole("rowheader").allInnerTexts();
  await page.keyboard.type("2000");
  await press("Enter", "ArrowDown");
  await page.keyboard.type("70");
  await press("ArrowDown");
  await page.keyboard.type("12");
  release();
  await eventually(plan).toEqual([200, 600, 70]);
  await eventually(() => page.locator(".changed").count()).toBeGreaterThan(0);
  await page.keyboard.type("00");
  expect(await page.getByLabel("New value").inputValue()).toBe("1200");
  await press("Enter");
  await eventually(plan).toEqual([300, 900, 70]);
  expect(await page.getByRole("rowheader").allInnerTexts()).toEqual(order);
});

test("edits that wait behind a refused one are not applied, and the page says so", async () => {
  const session = await open({ prepare: withCapture("q2"), hash: "#pivot?scenario=q2", refusals: 1 });
  const { page, press, cells } = session;
  const release = await delayEdits(page);
  await cells("Total").first().click();
  await page.keyboard.type(",5GB");
  await press("ArrowDown", "7", "ArrowDown");
  release();
  await page.getByText(/7 was not applied to .* A change before it was refused/).waitFor();
  expect(await planOn(session, "q2")()).toEqual([100, 300, 600]);
});

test("what is typed stays in its scenario, and Ctrl+Z does not reach past it", async () => {
  const session = await open({ prepare: withCapture("q2", "q3"), hash: "#pivot?scenario=q2" });
  const { page, press, cells } = session;
  const plan = planOn(session, "q2");
  await cells("Total").first().click();
  await page.keyboard.type("2000");
  await press("Enter");
  await eventually(plan).toEqual([200, 600, 1200]);
  await page.keyboard.type("3000");
  await page.getByLabel("Equal allocation").check();
  await press("Control+z", "Escape");
  await page.keyboard.type("+50%");
  await press("Enter");
  await eventually(plan).toEqual([300, 900, 1800]);
  await page.keyboard.type("5");
  await page.getByRole("combobox", { name: "Scenario" }).selectOption("q3");
  await eventually(() => page.getByLabel("New value").count()).toBe(0);
});

test("a blank value beside other measures is not copied over, and a copy respects holds on any measure", async () => {
  const counters = "time,interface,dropped,delivered\n2026-01-05T00:00Z,eth0,10,1000\n2026-02-05T00:00Z,eth0,,5000\n";
  const session = await open({
    files: [counters],
    prepare: ({ scenarios }) => scenarios.create("q2"),
    hash: "#pivot?scenario=q2&cube=Capture&rows=Interface:Interface&columns=Time:Month&measure=Dropped&measure=Delivered&totals=0",
    refusals: 0,
  });
  const { page, press, rows } = session;
  const plan = () => rows("SELECT dropped, delivered FROM capture_counters ORDER BY time", "q2");
  await page.getByRole("gridcell").nth(2).click();
  await press("4");
  await page.getByLabel("Equal allocation").check();
  await press("Enter");
  await eventually(async () => (await plan())[1]).toEqual({ dropped: 4, delivered: 5000 });
  await press("ArrowRight", "h", "ArrowLeft", "9");
  await page.getByLabel("Shaped like").selectOption("2026-01");
  await page.getByRole("alert").getByText("holds nothing").waitFor();
});

test("a site is a row of the pivot, and an edit of it spreads over its hosts", async () => {
  const session = await open({
    files: ["time,src,packets,bytes\n60,10.1.0.1,1,100\n120,10.1.0.2,1,300\n180,10.2.0.1,1,50"],
    async prepare(warehouse) {
      await warehouse.setNetworks([{ prefix: "10.1.0.0/16", site: "<b>Berlin", region: "Europe" }]);
      await warehouse.scenarios.create("q2");
    },
    hash: "#pivot?scenario=q2&measure=Bytes&rows=Source+Site:Site",
  });
  const { page, press, cells } = session;
  await cells("<b>Berlin").first().click();
  await page.keyboard.type("+100%");
  await page.getByText("400 B → 800 B, over 2 cells").waitFor();
  await press("Enter");
  await eventually(planOn(session, "q2")).toEqual([200, 600, 50]);
});
