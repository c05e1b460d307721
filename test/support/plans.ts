import { rowsOf, valuesOf, warehouseWith } from "./warehouse.js";

/** Four cells of 100, 200, 300 and 400 bytes. */
export const FOUR_CELLS = `time,protocol,port,packets,bytes
2026-01-01T08:00Z,TCP,22,4,100
2026-01-31T09:00Z,TCP,443,3,200
2026-02-10T10:00Z,TCP,443,2,300
2026-03-31T11:00Z,UDP,53,1,400`;

/** Makes a new scenario on each call. */
export function planner(shared) {
  let count = 0;
  return () => shared.warehouse.scenarios.create(`plan ${count++}`);
}

/** A scenario named plan, with its warehouse beside it. */
export const planIn = async (warehouse) => Object.assign(await warehouse.scenarios.create("plan"), { warehouse });
export const planOn = async (...files) => planIn(await warehouseWith(files));

/** The bytes of each atomic cell, in time order. */
export async function bytesOf(source) {
  return (await rowsOf(source, "SELECT round(bytes, 6) FROM traffic ORDER BY time")).flat();
}

const DAY = 86_400;
/** 5 January 2026. */
const MONDAY = Date.UTC(2026, 0, 5) / 1000;

export const dayAt = (day) => new Date((MONDAY + day * DAY) * 1000).toISOString().replace(".000", "");
export const link = (name) => `[Interface].[local].[${name}]`;

/** A CSV with a row a day from a Monday on. `of` gives a day's rows: a link, its Mbit/s, and any other columns. */
export function dailyRows(days, of) {
  const rows = Array.from({ length: days }, (_, day) =>
    of(day).map(([name, megabits, { direction = "in", protocol = "TCP", port = 443, seconds = DAY, src = "" } = {}]) =>
      [
        dayAt(day),
        name,
        direction,
        protocol,
        port,
        src,
        seconds,
        1000,
        Math.round((megabits * 1e6 * seconds) / 8),
      ].join(),
    ),
  );
  return ["time,interface,direction,protocol,port,src,seconds,packets,bytes", ...rows.flat()].join("\n");
}

export async function figure(source, measure, ...members) {
  const [value] = await valuesOf(source, `SELECT FROM [Traffic] WHERE (${[`[Measures].[${measure}]`, ...members]})`);
  return value;
}

/** The mean, in Mbit/s. */
export const megabits = async (source, ...members) => (await figure(source, "Bits per Second", ...members)) / 1e6;
