import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { commandIn, must } from "./command.js";
import { tempFolder, warehouseWith } from "./warehouse.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--disable-gpu",
];

/** What a browser prints for any refusal by the server. */
const REFUSAL = /^Failed to load resource: the server responded with a status of 4/;

/** Whether a half-typed value is previewed depends on the pace of typing. */
const isPreview = (request) => request.url().endsWith("/edits") && request.postDataJSON().dryRun;

/**
 * Gives a function that serves a new warehouse and opens the page on it. A test fails if the console shows an error,
 * unless it states how many `refusals` it provokes, not counting those of previews.
 */
export function sharedBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? must("which", ["chromium-headless-shell"]).trim(),
      args: QUIET,
    });
  });
  afterAll(() => browser.close());
  return async ({ files, prepare, hash = "", refusals, flags = [], ...options } = {}) => {
    const folder = tempFolder();
    if (files || prepare) {
      const warehouse = await warehouseWith(files, {}, join(folder, "wirecube.duckdb"));
      await prepare?.(warehouse);
      await warehouse.close();
    }
    const commands = commandIn(folder);
    const server = await commands.serve(...flags);
    // A zone far from UTC, so that any use of local time shows.
    const page = await browser.newPage({
      viewport: { width: 1280, height: 720 },
      timezoneId: "America/Adak",
      ...options,
    });
    page.setDefaultTimeout(20_000);
    const complaints = [];
    page.on("console", (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("request", (request) => request.url().includes(server.origin) || complaints.push(request.url()));
    const refused = [];
    page.on("response", (reply) => reply.status() >= 400 && !isPreview(reply.request()) && refused.push(reply.url()));
    onTestFinished(async () => {
      await page.close();
      expect(complaints.filter((text) => refusals === undefined || !REFUSAL.test(text))).toEqual([]);
      expect(refused).toHaveLength(refusals ?? 0);
    });
    await page.goto(`${server.origin}/${hash}`);
    return { ...commands, ...server, page, ...gestures(page) };
  };
}

function gestures(page) {
  const settled = () =>
    page.waitForFunction(() => document.querySelector("main") && !document.querySelector(".loading, [aria-busy=true]"));
  return {
    settled,
    async press(...keys) {
      for (const key of keys) await page.keyboard.press(key);
    },
    button: (name) => page.getByRole("button", { name, exact: true }),
    async go(view) {
      await page.getByRole("navigation").getByRole("link", { name: view }).click();
      await page.getByRole("heading", { level: 1, name: view }).waitFor();
      await settled();
    },
    /** The values in the row of the pivot with this heading. */
    cells: (name) =>
      page
        .getByRole("row")
        .filter({ has: page.getByRole("rowheader", { name }) })
        .getByRole("gridcell"),
    /** By the rules of WCAG, contrast included. */
    async accessibilityFaults() {
      await settled();
      await page.evaluate(AXE);
      const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
      return violations.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html.slice(0, 120)} ${failureSummary}`),
      );
    },
  };
}
