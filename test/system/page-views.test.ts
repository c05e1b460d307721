import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import readWorkbook from "read-excel-file/node";
import { expect, test } from "vitest";
import { sharedBrowser } from "../support/browser.js";
import { eventually } from "../support/eventually.js";
import { manyPackets, pcap, pcapng } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

const open = sharedBrowser();
const VIEWS = ["Overview", "Pivot", "Scenarios", "Console", "Data"];
const DROPS = "time,sensor,interface,delivered,dropped\n2026-01-01T08:00Z,local,if0,99,1";

test("the overview needs no click, and follows the period in UTC", async () => {
  const services = Array.from({ length: 9 }, (_, i) => `\n2026-02-10T10:00Z,UDP,${i + 1},1,1`).join("");
  const { page, button, settled } = await open({
    files: [FOUR_CELLS + services, DROPS, pcap(manyPackets(50))],
  });
  const panel = (name) => page.getByRole("region", { name });
  await panel("Packet profile").getByRole("img").waitFor();
  await settled();
  expect(await panel("Capture drops").getByRole("row").last().innerText()).toMatch(/local\/if0\s+99\s+1\s+1%/);
  expect(await panel("Top talkers").getByRole("link").count()).toBe(8);
  expect(await panel("Link utilization").getByRole("link").allInnerTexts()).toEqual(["local/if0"]);

  await page.getByRole("button", { name: /^Period.*UTC/ }).click();
  await button("Feb").click();
  await eventually(() => page.locator(".figures dd").first().innerText()).toBe("309 B");
  await eventually(async () =>
    (await page.locator(".legend li").allTextContents()).filter((text) => !text.endsWith("1 B")),
  ).toEqual(["https (TCP/443)300 B", "Other services3 B"]);
  await panel("Traffic by service").getByRole("img").click();
  await page.getByRole("button", { name: /10 Feb 2026, 10:00/ }).waitFor();
  await button("The period after").click();
  await panel("Traffic by service").getByText("no traffic in this period").waitFor();
});

test("thousands of hosts are scrolled, sorted, searched and downloaded, and the view lives in the address", async () => {
  const packets = manyPackets(6000).map((packet, i) => ({ ...packet, originalLength: 100 + i }));
  const { page, press, button, values, cells } = await open({
    files: [pcap(packets)],
    hash: "#pivot?rows=Source:Host&measure=Bytes",
  });
  await page.getByText("only the first 5,000 rows").waitFor();
  await page.getByRole("grid").focus();
  await press("Control+ArrowDown");
  await eventually(() => page.locator("[role=gridcell][aria-selected=true]").innerText()).toBe("5.1 kB");
  await eventually(() => page.getByRole("grid").evaluate(({ scrollTop }) => scrollTop)).toBeGreaterThan(150_000);
  expect(await page.getByRole("row").count()).toBeLessThan(50);

  await page.getByRole("columnheader", { name: "Bytes" }).click();
  await press("Control+Home");
  await eventually(async () => (await page.getByRole("rowheader").allInnerTexts()).slice(0, 2)).toEqual([
    "Total",
    "10.0.23.111",
  ]);
  const saved = async (type) => {
    const [download] = await Promise.all([page.waitForEvent("download"), button(`Download ${type}`).click()]);
    return readFileSync(await download.path());
  };
  const lines = `${await saved("csv")}`.trim().split("\n");
  expect([lines.length, lines[2], lines.at(-1)]).toEqual([6002, "10.0.23.111,6099", "10.0.0.0,100"]);
  expect((await readWorkbook(await saved("xlsx")))[0].data[2]).toEqual(["10.0.23.111", 6099]);

  await button("Search and filter Source").click();
  await page.keyboard.type("0.22.25");
  for (const host of ["10.0.22.250", "10.0.22.25"]) await page.getByLabel(host, { exact: true }).check();
  await button("Apply filter").click();
  await page.reload();
  await eventually(() => page.getByRole("rowheader").allInnerTexts()).toEqual(["Total", "10.0.22.250", "10.0.22.25"]);
  expect(await cells("Total").getAttribute("aria-readonly")).toBe("true");
  await button("MDX").click();
  expect(await values(await page.getByLabel("The pivot's MDX").inputValue())).toEqual([11_739, 5982, 5757]);
  await page.goBack();
  await page.getByText("only the first 5,000 rows").waitFor();
});

test("the console runs its examples, and marks a mistake at its place", async () => {
  const { page, press, button } = await open({ files: [FOUR_CELLS], hash: "#console", refusals: 2 });
  await button("Run").click();
  await eventually(() => page.getByRole("row").nth(1).getByRole("cell").allInnerTexts()).toEqual([
    "TCP",
    "443",
    "https",
    "500",
    "5",
  ]);
  await page.getByLabel("SQL statement").fill("SELECT '😀',\n  '😀', byts FROM traffic");
  await press("Control+Enter");
  await eventually(() => page.locator("mark").textContent()).toBe("byts");

  await page.getByLabel("MDX", { exact: true }).check();
  await page.getByLabel("Examples").selectOption("Growth from month to month");
  await button("Run").click();
  await eventually(() => page.getByRole("row").last().getByRole("cell").allInnerTexts()).toEqual([
    "2026-03",
    "400 B",
    "33.3%",
  ]);
  await page.getByLabel("MDX statement").fill("SELECT [Bytes] ON 0\nFROM [Trafic]");
  await press("Control+Enter");
  await eventually(() => page.locator("mark").textContent()).toBe("[Trafic]");
  await page.getByRole("alert").getByText("Did you mean [Traffic]").waitFor();
});

test("files are loaded with progress, and a bad one or a warning is told", async () => {
  const { page, button, must } = await open({ hash: "#data", refusals: 1 });
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  await page.route("**/loads?*", (route) => held.then(() => route.continue()), { times: 1 });
  await page.getByLabel("Sensor").fill("lab");
  const file = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
  await page
    .getByLabel("choose files")
    .setInputFiles([file("notes.txt", "hello"), file("cut.pcap", pcap(manyPackets(10)).subarray(0, -5))]);
  await page.getByRole("progressbar", { name: "Sending notes.txt" }).waitFor();
  release();
  await page.getByRole("alert").getByText("No header is found").waitFor();
  await page.getByText("Loaded 9 packets, with 1 warning").waitFor();
  const [{ warnings }] = await must("GET", "/loads");
  await page.getByRole("region", { name: "Loads" }).getByText(warnings[0]).waitFor();
  expect(await must("GET", "/capacities")).toMatchObject([{ sensor: "lab" }]);
  await button("Remove load 1").click();
  await button("Remove").click();
  await page.getByText("Nothing has been loaded yet").waitFor();
});

test("a server with tokens asks for one, and a reader is offered no change", async () => {
  let token;
  const prepare = async (warehouse) => {
    token = (await warehouse.service.createToken({ name: "guest", role: "read" })).token;
  };
  const { page, press, go, run, accessibilityFaults } = await open({
    files: [FOUR_CELLS],
    prepare,
    hash: "#pivot",
    refusals: 1,
  });
  await page.getByLabel("Token").fill("wc_wrong");
  await press("Enter");
  await page.getByText("That token is unknown").waitFor();
  expect(await accessibilityFaults()).toEqual([]);
  await page.getByLabel("Token").fill(token);
  await press("Enter");
  await page.getByText("may read, but not plan").waitFor();
  await page.reload();
  await go("Data");
  await page.getByText("needs a token with the role admin").waitFor();
  await go("Console");

  // The page's polling would add a refusal of its own at any time.
  await page.route(/v1\/(warehouse|scenarios)$/, () => {});
  run(["token", "revoke", "guest"]);
  await page.getByLabel("SQL statement").press("Control+Enter");
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
});

test.each(["light", "dark"])(
  "in the %s theme every view is accessible, fits a laptop, and shows names as text",
  async (colorScheme) => {
    const name = "<img src=x>";
    const prepare = async (warehouse) => {
      await warehouse.ingest(pcapng(manyPackets(200), { interfaces: [{ name, bitsPerSecond: 500 }] }), { name });
      const plan = await warehouse.scenarios.create(name);
      await plan.edit({ measure: "Bytes", value: "+40%" }, { note: name });
    };
    const hash = `#overview?${new URLSearchParams({ scenario: name, rows: "Interface:Interface", columns: "Time:Month", measure: "Bytes", sql: "SELECT DISTINCT interface FROM traffic" })}`;
    const { page, go, press, button, accessibilityFaults, origin } = await open({ prepare, hash, colorScheme });
    expect((await fetch(origin)).headers.get("content-security-policy")).toMatch(/^default-src 'none'; (?!.*unsafe)/);
    for (const view of VIEWS) {
      await go(view);
      if (view === "Console") await button("Run").click();
      await page.locator("main :is(a, th, td, .label)").getByText(name).first().waitFor();
      if (view === "Scenarios") {
        await page.locator(".chart").hover();
        await page.locator(".tip").getByText(name).waitFor();
      }
      if (view === "Pivot") {
        await page.getByRole("grid").focus();
        await press("Enter");
      }
      expect(await accessibilityFaults(), view).toEqual([]);
      expect(await page.locator("main img").count()).toBe(0);
      expect(await page.getByRole("main").evaluate((main) => main.scrollWidth - main.clientWidth), view).toBe(0);
    }
    const scheme = () => page.evaluate(() => getComputedStyle(document.documentElement).colorScheme);
    expect(await scheme()).toBe(colorScheme);
    await page.getByRole("button", { name: /theme/ }).click();
    await page.reload();
    await eventually(scheme).toBe(colorScheme === "dark" ? "light" : "dark");
  },
);

test("the page about the API shows its routes", async () => {
  const { page, url } = await open();
  await page.goto(`${url}/docs`);
  await page.getByText("Apply edits, all or nothing").click();
  await page.getByText("Needs the role").waitFor();
});

test("an admin starts, stops and ends a source, and sees what it has loaded", async () => {
  const folder = tempFolder();
  mkdirSync(join(folder, "spool"));
  writeFileSync(join(folder, "spool/a.pcap"), pcap(manyPackets(3)));
  writeFileSync(join(folder, "c.json"), JSON.stringify({ sources: [{ id: "spool", watch: "spool" }] }));
  const { page, button } = await open({ hash: "#data", flags: ["--config", join(folder, "c.json")] });
  const row = page.getByRole("region", { name: "Sources" }).getByRole("row", { name: /spool/ });
  await button("Start spool").click();
  await row.getByRole("cell", { name: "1", exact: true }).waitFor();
  await button("Stop spool").click();
  await row.getByText("It was stopped.").waitFor();
  await page.getByRole("rowheader", { name: "a.pcap" }).waitFor();
  await button("Exit spool").click();
  await page.getByRole("dialog").getByRole("button", { name: "Exit" }).click();
  await row.waitFor({ state: "detached" });
});

test("a router's flows count on each link and once for a talker, and links are ranked by their fullest month", async () => {
  // March has the most days, but February overflows the uplink. 10.0.0.2 talks to the router itself.
  const flow = (day, host, output, megabits) =>
    `2026-${day} 00:00:00,${86_400},TCP,10.0.0.${host},198.51.100.1,1,${output},192.0.2.1,1,${megabits * 10_800e6}`;
  const march = Array.from({ length: 21 }, (_, i) => flow(`03-${10 + i}`, 1, 2, 10));
  const rows = [flow("02-27", 1, 2, 900), flow("02-27", 2, 0, 50), ...march];
  const { page, go, settled, accessibilityFaults } = await open({
    async prepare(warehouse) {
      await warehouse.scenarios.create("early");
      const brief = "2026-02-27 00:00:00,0,TCP,10.0.0.1,198.51.100.1,0,0,192.0.2.1,0,0";
      await warehouse.ingest(Buffer.from(["ts,td,pr,sa,da,in,out,ra,ipkt,ibyt", brief, ...rows].join("\n")));
      await warehouse.setCapacity("[Interface].[192.0.2.1]", "1G");
    },
  });
  const rowsIn = (name) => page.getByRole("region", { name }).locator("tbody tr").allInnerTexts();
  await eventually(() => rowsIn("Top talkers")).toEqual([
    expect.stringMatching(/10\.0\.0\.1\s+12 TB\s+95\.7%/),
    expect.stringMatching(/10\.0\.0\.2\s+540 GB\s+4\.3%/),
  ]);
  await settled();
  expect(await page.locator("main").innerText()).toContain("on each link");
  await go("Scenarios");
  expect(await page.getByRole("row", { name: /if2/ }).innerText()).toMatch(/900 Mbit\/s\s+2026-02, out.*90%/s);
  expect(await accessibilityFaults()).toEqual([]);

  // This plan does not see the router.
  await page.goto(`${page.url().split("#")[0]}#overview?scenario=early`);
  await page.getByRole("region", { name: "Top talkers" }).getByText("no traffic").waitFor();
});
