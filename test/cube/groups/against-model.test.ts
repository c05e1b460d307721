import fc from "fast-check";
import { expect, test } from "vitest";
import { runsOf } from "../../support/runs.js";
import { range } from "../../support/statistics.js";
import { rowsOf, warehouseWith } from "../../support/warehouse.js";

const [BUCKET, DAY] = [300, 86_400];
/** Clocks change in Berlin on the 25th, and in St John's a week later. */
const START = Date.UTC(2026, 9, 20) / 1000;
const UPGRADE = "2026-10-27";
const ZONES = ["UTC", "Europe/Berlin", "Asia/Kathmandu", "America/St_Johns"];
const SENSORS = range(4).map((i) => `r${i}`);
const CASE_TIME = 600_000;

/** Twelve bits of an address, near its top or at its end. */
const SPACES = [
  { before: 12, text: (n) => `10.${n >> 8}.${n & 255}.0` },
  { before: 20, text: (n) => `192.168.${n >> 8}.${n & 255}` },
  { before: 36, text: (n) => `2001:db8:${n.toString(16)}::` },
  { before: 116, text: (n) => `fd00::1:${n.toString(16)}` },
];
const address = fc.record({ space: fc.nat(3), bits: fc.nat(4095) });
const textOf = ({ space, bits }) => SPACES[space].text(bits);

const cells = fc.uniqueArray(
  fc.record({
    time: fc.nat(16 * 288).map((bucket) => START + bucket * BUCKET),
    sensor: fc.constantFrom(...SENSORS),
    direction: fc.constantFrom("in", "out"),
    src: address,
    dst: address,
    bytes: fc.integer({ min: 1, max: 1e6 }),
  }),
  { minLength: 250, maxLength: 300, selector: (cell) => JSON.stringify({ ...cell, bytes: 0 }) },
);
const lists = fc.record({
  networks: fc.uniqueArray(fc.record({ at: address, length: fc.integer({ min: 1, max: 12 }), site: fc.nat(4) }), {
    minLength: 3,
    maxLength: 150,
    size: "max",
    selector: ({ at, length }) => `${at.space} ${at.bits >> (12 - length)}/${length}`,
  }),
  groups: fc.tuple(...SENSORS.map(() => fc.constantFrom("A", "B", null))),
  zone: fc.constantFrom(...ZONES),
});

const regionOf = (site) => (site < 4 ? `R${site % 2}` : undefined);
const capacityOf = (sensor, time) => (sensor === "r0" && time >= Date.parse(UPGRADE) / 1000 ? 4e4 : 1e4);

function siteOf({ networks }, { space, bits }) {
  return networks
    .filter(({ at, length }) => at.space === space && at.bits >> (12 - length) === bits >> (12 - length))
    .sort((a, b) => b.length - a.length)[0]?.site;
}

const clocks = Object.fromEntries(
  ZONES.map((timeZone) => [
    timeZone,
    new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "short" }),
  ]),
);
const localOf = ({ zone }, time) => clocks[zone].format(time * 1000);
const named = (prefix, value) => (value === undefined || value === null ? "(none)" : `${prefix}${value}`);
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** By level, the name of a cell's member. */
const OF_TIME_AND_LINK = {
  "[Link Group].[Link Group]": (own, { sensor }) => named("", own.groups[SENSORS.indexOf(sensor)]),
  "[Local Time].[Day]": (own, { time }) => localOf(own, time).slice(0, 10),
  "[Hour of Day].[Hour of Day]": (own, { time }) => localOf(own, time).slice(11, 13),
  "[Weekday].[Weekday]": (own, { time }) => WEEKDAYS[new Date(localOf(own, time).slice(0, 10)).getUTCDay()],
  "[Time].[Month]": (_, { time }) => new Date(time * 1000).toISOString().slice(0, 7),
  "[Interface].[Sensor]": (_, { sensor }) => sensor,
};
const LEVELS = {
  ...OF_TIME_AND_LINK,
  "[Source Site].[Site]": (own, { src }) => named("S", siteOf(own, src)),
  "[Destination Site].[Region]": (own, { dst }) => named("", regionOf(siteOf(own, dst))),
};

const levels = (minLength, maxLength) => fc.shuffledSubarray(Object.keys(LEVELS), { minLength, maxLength });
/** The members of some cell. */
const tuple = (minLength) => fc.record({ levels: levels(minLength, 2), cell: fc.nat(249) });
const membersOf = (own, all, { levels, cell }) => levels.map((level) => [level, LEVELS[level](own, all[cell])]);
const namesOf = (members) => members.map(([level, name]) => `${level}.[${name}]`);
const isUnder = (own, members) => (cell) => members.every(([level, name]) => LEVELS[level](own, cell) === name);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const near = (value) => (value === null ? null : expect.closeTo(value, 5));

async function declare(warehouse, { networks, groups, zone }) {
  await warehouse.setNetworks(
    networks.map(({ at, length, site }) => ({
      prefix: `${textOf(at)}/${SPACES[at.space].before + length}`,
      site: `S${site}`,
      region: regionOf(site),
    })),
  );
  await warehouse.changeLinks([
    ...SENSORS.map((sensor, i) => ({ sensor, interface: "if0", group: groups[i], capacity: 1e4 })),
    { sensor: "r0", interface: "if0", capacity: 4e4, from: UPGRADE },
  ]);
  await warehouse.setZone(zone);
}

/** The 95th percentile over the covered cells' buckets. */
function p95(covered, counted, weight = () => 1) {
  const rates = new Map(covered.map(({ time }) => [time, 0]));
  for (const cell of counted) rates.set(cell.time, rates.get(cell.time) + ((cell.bytes * 8) / BUCKET) * weight(cell));
  return [...rates.values()].sort((a, b) => a - b)[Math.ceil(0.95 * rates.size) - 1];
}

const MEASURES = ["Bytes", "Sources", "Covered Seconds", "Bits per Second", "P95 Bits per Second", "Utilization"];

function expected(own, all, members) {
  const under = all.filter(isUnder(own, members));
  const covered = all.filter(
    isUnder(
      own,
      members.filter(([level]) => level in OF_TIME_AND_LINK),
    ),
  );
  const seconds = new Set(covered.map(({ time }) => time)).size * BUCKET;
  const bytes = sum(under.map((cell) => cell.bytes));
  const shares = [...new Set(covered.map(({ sensor }) => sensor))].flatMap((sensor) =>
    ["in", "out"].map((direction) =>
      p95(
        covered.filter((cell) => cell.sensor === sensor),
        under.filter((cell) => cell.sensor === sensor && cell.direction === direction),
        ({ time }) => 1 / capacityOf(sensor, time),
      ),
    ),
  );
  const sources = new Set(under.map(({ src }) => textOf(src))).size;
  return [bytes, sources, seconds, (bytes * 8) / seconds, p95(covered, under), Math.max(...shares)];
}

async function check(source, own, all, { rows, slicer }) {
  const filter = membersOf(own, all, slicer).filter(([level]) => !rows.includes(level));
  const set = rows.map((level) => `${level}.Members`).join(" * ");
  const { axes, cells } = await source.mdx(
    `SELECT {${MEASURES.map((name) => `[Measures].[${name}]`)}} ON 0, NonEmpty(${set}, [Measures].[Bytes]) ON 1
     FROM [Traffic] ${filter.length > 0 ? `WHERE (${namesOf(filter)})` : ""}`,
  );
  const positions = axes[1].positions.map((members) => members.map(({ name }) => name));
  const keys = all.filter(isUnder(own, filter)).map((cell) => `${rows.map((level) => LEVELS[level](own, cell))}`);
  expect(positions.map(String).sort()).toEqual([...new Set(keys)].sort());
  const wanted = positions.flatMap((names) =>
    expected(own, all, [...filter, ...rows.map((level, i) => [level, names[i]])]),
  );
  expect(cells.map(({ value }) => value)).toEqual(wanted.map(near));
}

/** Gives the cells after the edit, unless all of them are held. */
async function edited(plan, own, all, { at, hold, policy }) {
  const [members, held] = [at, hold].map((each) => membersOf(own, all, each));
  const under = all.filter(isUnder(own, members));
  const free = under.filter((cell) => held.length === 0 || !isUnder(own, held)(cell));
  const edit = {
    measure: "Bytes",
    members: namesOf(members),
    value: "+50%",
    policy,
    hold: held.length > 0 ? [namesOf(held)] : [],
  };
  if (free.length === 0)
    return expect(plan.edit([edit]))
      .rejects.toThrow("held")
      .then(() => all);
  expect((await plan.edit([edit])).edits[0].cells).toBe(free.length);
  const [added, before] = [under, free].map((part) => sum(part.map(({ bytes }) => bytes)));
  const share = (cell) => (policy === "EQUAL_INCREMENT" ? 1 / free.length : cell.bytes / before);
  return all.map((cell) => (free.includes(cell) ? { ...cell, bytes: cell.bytes + 0.5 * added * share(cell) } : cell));
}

/** Two days of one group become those a week earlier. */
async function copied(plan, own, all, level) {
  let result = all;
  for (const day of [28, 31].map((date) => START + (date - 20) * DAY)) {
    const inDay = (first) => (cell) => cell.time >= first && cell.time < first + DAY;
    const model = result.find(inDay(day - 7 * DAY));
    if (model === undefined) continue;
    const members = [[level, LEVELS[level](own, model)]];
    const name = (time) => `[Time].[${new Date(time * 1000).toISOString().slice(0, 10)}]`;
    await plan.edit([
      { measure: "Bytes", members: [...namesOf(members), name(day)], value: "+0%", like: name(day - 7 * DAY) },
    ]);
    const isChosen = isUnder(own, members);
    result = [
      ...result.filter((cell) => !(isChosen(cell) && inDay(day)(cell))),
      ...result
        .filter((cell) => isChosen(cell) && inDay(day - 7 * DAY)(cell))
        .map((cell) => ({ ...cell, time: cell.time + 7 * DAY })),
    ];
  }
  return result;
}

const query = fc.record({ rows: levels(1, 2), slicer: tuple(0) });
const edit = fc.record({
  at: tuple(1),
  hold: tuple(0),
  policy: fc.constantFrom("EQUAL_INCREMENT", "WEIGHTED_ALLOCATION"),
});
const some = (arbitrary, count) => fc.array(arbitrary, { minLength: count, maxLength: count });

test(
  "groups, and edits through them, come to what each cell by itself gives",
  async () => {
    const cases = fc.record({
      cells,
      first: lists,
      later: lists,
      edits: some(edit, 3),
      queries: some(query, 3),
      tailRows: fc.constantFrom(16, 1e6),
    });
    for (const { cells, first, later, edits, queries, tailRows } of fc.sample(fc.noBias(cases), {
      seed: 18,
      numRuns: runsOf(16),
    })) {
      const lines = cells.map((cell) => [
        cell.time,
        BUCKET,
        cell.sensor,
        cell.direction,
        textOf(cell.src),
        textOf(cell.dst),
        1,
        cell.bytes,
      ]);
      const warehouse = await warehouseWith(
        [`time,seconds,sensor,direction,src,dst,packets,bytes\n${lines.join("\n")}`],
        { tailRows },
      );
      await warehouse.service.merged();
      await declare(warehouse, first);
      await check(warehouse, first, cells, queries[0]);

      const plan = await warehouse.scenarios.create("plan");
      let planned = cells;
      for (const own of edits) planned = await edited(plan, first, planned, own);
      await check(plan, first, planned, queries[1]);
      planned = await copied(plan, first, planned, "[Link Group].[Link Group]");

      // The edits keep the members that their groups had.
      await declare(warehouse, later);
      await check(plan, later, planned, {
        ...queries[2],
        slicer: { ...queries[2].slicer, cell: queries[2].slicer.cell % planned.length },
      });
      const rows = await rowsOf(plan, "SELECT src_site, dst_region, link_group, local_time, bytes FROM named_traffic");
      const inSql = (cell) => [
        ...["[Source Site].[Site]", "[Destination Site].[Region]", "[Link Group].[Link Group]"].map((level) =>
          LEVELS[level](later, cell),
        ),
        localOf(later, cell.time).replace(" ", "T"),
        cell.bytes.toPrecision(7),
      ];
      expect(
        rows.map((row) => `${row.map((value, i) => (i === 4 ? value.toPrecision(7) : (value ?? "(none)")))}`).sort(),
      ).toEqual(planned.map((cell) => `${inSql(cell)}`).sort());
      await warehouse.close();
    }
  },
  CASE_TIME,
);
