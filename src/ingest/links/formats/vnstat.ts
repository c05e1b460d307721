import { DAY, HOUR } from "../../../cube/calendar.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { timesAt, type Zone, zoneNamed } from "../../../cube/zones.js";
import { IN, OUT } from "../../../pcap/records.js";
import { badInput } from "../../bad-input.js";
import { type Archive, finestRows } from "../archives.js";
import { sensorOfFile } from "../link-names.js";
import { type CounterFormat, field, listIn, parseJson, timeIn, valueIn } from "./counter-format.js";

/** The finest first, with their rows' usual length. Months are read only where there is nothing finer. */
const ARCHIVES = { fiveminute: RATE_BUCKET, hour: HOUR, day: DAY };
const COUNTS = [
  [IN, "rx"],
  [OUT, "tx"],
] as const;

/** Before 2.10 there is only the local date and time. */
function timeOf(entry: unknown, zone: Zone): number {
  const stamp = field(entry, "timestamp");
  if (stamp !== undefined) return timeIn(stamp);
  const part = (group: string, name: string, otherwise?: number) => Number(field(entry, group, name) ?? otherwise);
  const date = [part("date", "year"), part("date", "month", 1) - 1, part("date", "day", 1)] as const;
  const wallClock = timeIn(Date.UTC(...date, part("time", "hour", 0), part("time", "minute", 0)) / 1000);
  return timeIn(timesAt(zone, wallClock)[0] ?? wallClock);
}

const daysInMonth = (entry: unknown) =>
  new Date(Date.UTC(Number(field(entry, "date", "year")), Number(field(entry, "date", "month")), 0)).getUTCDate() || 30;

function archivesOf(link: unknown, count: string, zone: Zone): Archive[] {
  const listOf = (name: string) => listIn(field(link, "traffic", name) ?? [], "rows");
  const fine = Object.entries(ARCHIVES).map(([name, seconds]) => ({
    entries: listOf(name),
    lengthOf: (_: unknown) => seconds,
  }));
  const months = { entries: listOf("month"), lengthOf: (entry: unknown) => daysInMonth(entry) * DAY };
  const archives = (fine.some(({ entries }) => entries.length > 0) ? fine : [months]).map(({ entries, lengthOf }) => {
    const starts = entries.map((entry) => ({ entry, from: timeOf(entry, zone) })).sort((a, b) => a.from - b.from);
    return starts.map(({ entry, from }, i) => {
      const [usual, next = Infinity] = [from + lengthOf(entry), starts[i + 1]?.from];
      // The change of the clocks makes a day an hour longer or shorter.
      const to = next < usual || (lengthOf(entry) >= DAY && next <= usual + HOUR) ? next : usual;
      return { from, to, amount: valueIn(field(entry, count)) };
    });
  });
  const [created, updated] = [timeOf(field(link, "created"), zone), timeOf(field(link, "updated"), zone)];
  const newest = archives.find((rows) => rows.length > 0)?.at(-1);
  const end = newest && newest.from >= updated && newest.amount > 0 ? newest.to : updated;
  return archives.flatMap((all) => {
    const rows = all
      .map(({ from, to, amount }) => ({
        from: to > created ? Math.max(from, created) : from,
        to: Math.min(to, end),
        amount,
      }))
      .filter(({ from, to, amount }) => from < to && amount >= 0);
    return rows[0] ? { from: rows[0].from, rows } : [];
  });
}

/** `vnstat --json`. A row has the bytes from its time on. */
export const vnstat: CounterFormat = {
  name: "vnStat",
  recognizes: (start) =>
    /^\s*\{/.test(start) && /"vnstatversion"\s*:|^\s*\{\s*"interfaces"\s*:\s*\[\s*\{[^[]*"created"/.test(start),
  read(text, load, counters) {
    const json = parseJson(text);
    if (`${field(json, "jsonversion")}` !== "2")
      throw badInput("it is not the JSON of vnStat 2. Export it with that: vnstat --json");
    const { timezone } = load.job.options;
    const zone = zoneNamed(timezone ?? "UTC");
    for (const entry of listIn(field(json, "interfaces"), "interfaces")) {
      if (timezone === undefined && field(entry, "updated", "timestamp") === undefined)
        load.warn(
          "zone",
          "This vnStat gives only local times, which are read as UTC. If they are not, give --timezone.",
        );
      const link = load.link(sensorOfFile(load), `${field(entry, "name") ?? ""}` || load.labels.interface());
      for (const [direction, count] of COUNTS) {
        const series = counters.series({ link, direction, measure: "bytes", values: "rates", scale: 1 });
        for (const { from, to, amount } of finestRows(archivesOf(entry, count, zone), true))
          series.addRow(from, to, amount / (to - from));
      }
    }
  },
};
