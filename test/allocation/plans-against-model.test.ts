import fc from "fast-check";
import { expect, test } from "vitest";
import { AllocationPolicy } from "../../src/index.js";
import {
  anyTuple,
  applyEdit,
  COORDINATES,
  freeCells,
  keyOf,
  MEASURES,
  memberNames,
  movedCells,
  someCells,
  sorted,
  storedCells,
  sum,
  under,
} from "../support/cells.js";
import { runsOf } from "../support/runs.js";
import { warehouseWith } from "../support/warehouse.js";

const DAY = 86_400_000;
const LINKS = ["edge", "core"].flatMap((sensor) => ["eth0", "eth1"].map((name) => [sensor, name]));
const timeOf = (cell) => Date.parse(`${cell.time}Z`);
const at = (cell, time) => ({ ...cell, time: new Date(time).toISOString().slice(0, 16) });
const on = (cell, [sensor, name]) => ({ ...cell, sensor, interface: name });
const each = (cell, of) => ({ ...cell, ...Object.fromEntries(Object.keys(MEASURES).map((name) => [name, of(name)])) });
const scaled = (cell, factor) => each(cell, (name) => cell[name] * factor);
const totalOf = (cells, measure = "bytes") => sum(cells, (cell) => cell[measure]);

/** A row a day on each link, which covers it and has a trend; and others, of which many are on two links at once. */
function actualsIn(first, days, seed) {
  const start = Date.parse(first);
  const [blank] = someCells(1, 1);
  const daily = LINKS.flatMap((link, i) =>
    Array.from({ length: days }, (_, day) => {
      const time = start + day * DAY;
      const bytes = Math.round(1e8 * (1 + i / 100) ** ((time - Date.UTC(2026, 0)) / DAY / 7));
      return { ...at(on(blank, link), time), packets: 1000, bytes, captured_bytes: 0, seconds: 86_400 };
    }),
  );
  const others = someCells(60, seed).flatMap((cell, i) => {
    const own = at(cell, start + ((i * 11) % days) * DAY + (timeOf(cell) % DAY));
    return i % 2 === 0 ? [own] : [own, on(own, LINKS[i % 3])];
  });
  const short = { ...daily[days - 1], interface: "eth1", vlan: 7, seconds: undefined };
  const long = { ...daily[days - 1], vlan: 7 };
  return [...new Map([...others, ...daily, short, long].map((cell) => [keyOf(cell), cell])).values()];
}

const FIRST = actualsIn("2026-01-01", 59, 3);
const LATER = actualsIn("2026-03-01", 10, 4);
const COLUMNS = [...COORDINATES, ...Object.keys(MEASURES), "seconds"];
const csvOf = (cells) =>
  [COLUMNS, ...cells.map((cell) => COLUMNS.map((column) => cell[column] ?? (column === "seconds" ? 60 : "")))].join(
    "\n",
  );

function merged(cells) {
  const byKey = new Map();
  for (const cell of cells)
    byKey.set(
      keyOf(cell),
      each(cell, (name) => cell[name] + (byKey.get(keyOf(cell))?.[name] ?? 0)),
    );
  return [...byKey.values()];
}

const isSound = (cells, measure = "bytes") =>
  totalOf(cells, measure) > sum(cells, (cell) => Math.abs(cell[measure])) / 10;

/** Each planned day copies the base's day a whole number of base lengths earlier. */
function grown(cells, tuple, end, through, rateOf, days) {
  const length = Math.min(4, Math.floor((end - Date.UTC(2026, 0)) / DAY / 7)) * 7 * DAY;
  const isIn = (from, to) => (cell) => under(tuple)(cell) && timeOf(cell) >= from && timeOf(cell) < to;
  const base = length > 0 ? cells.filter(isIn(end - length, end)) : [];
  const planned = base.flatMap((cell) => {
    const copies = [];
    for (let by = length; timeOf(cell) + by < through; by += length)
      copies.push(scaled(at(cell, timeOf(cell) + by), (1 + rateOf(cell)) ** (by / DAY / days)));
    return copies;
  });
  return (
    base.length > 0 && {
      count: planned.length,
      cells: [...cells.filter((cell) => !isIn(end, through)(cell)), ...planned],
    }
  );
}

const lastDayOf = (cells) => (Math.floor(Math.max(...cells.map(timeOf)) / DAY) + 1) * DAY;
const THROUGH = { "2026-03": Date.UTC(2026, 3), "2026-04-10": Date.UTC(2026, 3, 11), "2026-Q2": Date.UTC(2026, 6) };
const percent = (factor) => `${Math.round(100 * factor - 100)}%`;
const linkName = (link) => memberNames({ Interface: link })[0];

/** Each gives an edit, and what it makes of any cells on any actuals: nothing where it cannot be made. */
const KINDS = {
  spread({ tuple, hold, measure, policy, factor, isWeighed }) {
    const isByPackets = isWeighed && policy.startsWith("WEIGHTED");
    const weight = isByPackets ? "[Measures].[Packets] / 1e12 + 0.00001" : undefined;
    const run = (cells) => {
      const free = freeCells(cells, { tuple, hold });
      const value = totalOf(cells.filter(under(tuple)), measure) * factor;
      const share = weight && ((cell) => cell.packets / 1e12 + 0.00001);
      if (!isSound(free, measure) || (share && free.some((cell) => share(cell) < 0))) return undefined;
      return { count: free.length, cells: applyEdit(cells, { tuple, hold, measure, policy, value, weight: share }) };
    };
    return [
      { measure: MEASURES[measure], value: percent(factor), policy, weight, hold: hold.map(memberNames) },
      tuple,
      run,
    ];
  },
  rate({ timeless: tuple, factor }) {
    const run = (cells) =>
      isSound(cells.filter(under(tuple))) && {
        count: cells.filter(under(tuple)).length,
        cells: cells.map((cell) => (under(tuple)(cell) ? scaled(cell, factor) : cell)),
      };
    return [{ measure: "Bits per Second", value: percent(factor) }, tuple, run];
  },
  "like a period"({ timeless, factor }) {
    const [tuple, model] = [{ ...timeless, Time: ["2026", "2026-Q2", "2026-04"] }, ["2026", "2026-Q1", "2026-01"]];
    const run = (cells) => {
      const moved = movedCells(cells, tuple, model);
      const value = totalOf(cells.filter(under({ ...tuple, Time: model }))) * factor;
      const copies = moved.map((cell) => scaled(cell, value / totalOf(moved)));
      return (
        isSound(moved) && { count: moved.length, cells: [...cells.filter((cell) => !under(tuple)(cell)), ...copies] }
      );
    };
    return [{ measure: "Bytes", value: percent(factor), like: "[Time].[2026-01]" }, tuple, run];
  },
  "like a link"({ timeless, factor, from, to }) {
    const tuple = { ...timeless, Interface: to };
    const run = (cells) => {
      const copies = cells.filter(under({ ...tuple, Interface: from })).map((cell) => scaled(on(cell, to), factor));
      return (
        isSound(copies) && { count: copies.length, cells: [...cells.filter((cell) => !under(tuple)(cell)), ...copies] }
      );
    };
    return [{ measure: "Bytes", value: percent(factor), like: linkName(from) }, tuple, run];
  },
  move({ tuple: given, timeless, from, to, share }) {
    const tuple = { ...(LINKS.includes(to) ? given : timeless), Interface: from };
    const run = (cells) => {
      const moved = cells.filter(under(tuple)).map((cell) => scaled(on(cell, to), share));
      const left = cells.map((cell) => (under(tuple)(cell) ? scaled(cell, 1 - share) : cell));
      return moved.length > 0 && from !== to && { count: moved.length, cells: merged([...left, ...moved]) };
    };
    return [{ kind: "move", to: linkName(to), share }, tuple, run];
  },
  grow({ timeless: tuple, through, hasBase, per: [per, days], factor }) {
    const rate = (factor - 1) / 10;
    const run = (cells, actuals) => {
      const own = actuals.cells.filter(under(tuple));
      const end = hasBase ? Date.UTC(2026, 2) : lastDayOf(own.length > 0 ? own : actuals.cells);
      return grown(cells, tuple, end, THROUGH[through], () => rate, days);
    };
    return [
      { kind: "grow", rate, per, through: `[Time].[${through}]`, base: hasBase ? "[Time].[2026-02]" : undefined },
      tuple,
      run,
    ];
  },
};

/** Only on the bare actuals, whose forecast gives the rates. */
function forecast(through) {
  const run = (cells, { forecast: { links } }) => {
    const rateOf = (cell) =>
      links.find((link) => ["sensor", "interface", "direction"].every((key) => link[key] === cell[key])).growth;
    return grown(cells, {}, lastDayOf(cells), THROUGH[through], rateOf, 30.4375);
  };
  return { edit: { kind: "forecast", through: `[Time].[${through}]` }, run };
}

const anyThrough = fc.constantFrom(...Object.keys(THROUGH));
const ACTIONS = [...Object.keys(KINDS), "spread", "spread", "move", "undo", "undo and redo"];
const anyAction = fc.record({
  pickTuple: anyTuple,
  pickHolds: fc.array(anyTuple, { maxLength: 1 }),
  measure: fc.constantFrom("bytes", "packets"),
  policy: fc.constantFrom(...Object.values(AllocationPolicy)),
  isWeighed: fc.boolean(),
  factor: fc.constantFrom(0.8, 1.15, 1.4),
  from: fc.constantFrom(...LINKS),
  to: fc.constantFrom(...LINKS, ["edge", "new"], ["branch", "eth0"]),
  share: fc.constantFrom(0.25, 1),
  through: anyThrough,
  hasBase: fc.boolean(),
  per: fc.constantFrom(["week", 7], ["month", 30.4375], ["year", 365.25]),
});

async function expectCells(scenario, cells) {
  const near = (value) => expect.closeTo(value, 1);
  const [stored, expected] = [sorted(await storedCells(scenario)), sorted(cells)];
  expect(stored.map(keyOf)).toEqual(expected.map(keyOf));
  for (const measure of Object.keys(MEASURES))
    expect(stored.map((cell) => cell[measure])).toEqual(expected.map((cell) => near(cell[measure])));
  const { axes, cells: totals } = await scenario.mdx(
    "SELECT NON EMPTY [Interface].[Interface].Members * [Time].[Month].Members ON 0 FROM [Traffic] WHERE [Measures].[Bytes]",
  );
  const tupleOf = ([link, { name }]) => ({ Interface: link.uniqueName.slice(13, -1).split("].["), month: name });
  const parts = axes[0].positions
    .map(tupleOf)
    .map(({ month, ...tuple }) => cells.filter((cell) => under(tuple)(cell) && cell.time.startsWith(month)));
  expect(parts.flat().length).toBe(cells.length);
  expect(totals.map(({ value }) => value)).toEqual(parts.map((part) => near(totalOf(part))));
}

/** Headroom reads repeated layers once and scales them itself, while MDX leaves them all to the engine. */
async function expectRates(warehouse, scenario) {
  const { links } = await warehouse.headroom({
    scenario: scenario.name,
    period: "[Time].[2026-02] : [Time].[2026-06]",
  });
  const busy = links.filter(({ plan }) => plan.direction !== null);
  const { cells } = await scenario.mdx(
    `SELECT {${busy.map(({ uniqueName, plan }) => `(${uniqueName}, [Direction].[${plan.direction}])`)}} ON 0 FROM [Traffic]
    WHERE {[Measures].[P95 Bits per Second]} * {[Time].[2026-02] : [Time].[2026-06]}`,
  );
  expect(busy.map(({ plan }) => plan.p95)).toEqual(cells.map(({ value }) => expect.closeTo(value, 4)));
}

test("growth, moves and new links give what their definitions give cell by cell, among other edits, undo and rebase", async () => {
  const warehouse = await warehouseWith([csvOf(FIRST)], { tailRows: 128 });
  const actualsOf = async (cells) => ({ cells, forecast: await warehouse.forecast() });
  const first = await actualsOf(FIRST);
  const kinds = new Set();
  const plans = [];
  const property = fc.asyncProperty(
    anyThrough,
    fc.shuffledSubarray(ACTIONS, { minLength: ACTIONS.length }),
    fc.array(anyAction, { minLength: ACTIONS.length, maxLength: ACTIONS.length }),
    async (through, order, actions) => {
      const scenario = await warehouse.scenarios.create(`plan ${plans.length}`);
      const done = [];
      const cells = () => done.at(-1)?.cells ?? FIRST;
      const apply = async (kind, { edit, run }) => {
        const outcome = run(cells(), first);
        if (!outcome) return;
        expect((await scenario.edit(edit)).edits).toMatchObject([{ cells: outcome.count }]);
        done.push({ run, cells: outcome.cells });
        kinds.add(kind);
      };
      plans.push({ scenario, done });
      if (plans.length % 2 === 1) await apply("forecast", forecast(through));
      for (const [i, { pickTuple, pickHolds, ...given }] of actions.entries()) {
        const kind = order[i];
        if (kind in KINDS) {
          const { Time: _, ...timeless } = pickTuple(cells());
          const hold = pickHolds.map((pick) => pick(cells())).filter((held) => Object.keys(held).length > 0);
          const [edit, tuple, run] = KINDS[kind]({ ...given, tuple: pickTuple(cells()), timeless, hold });
          await apply(kind, { edit: { ...edit, members: memberNames(tuple) }, run });
        } else if (done.length > 0) {
          await scenario.undo();
          await (kind === "undo" ? done.pop() : scenario.redo());
          kinds.add(kind);
        }
      }
      await expectCells(scenario, cells());
      await expectRates(warehouse, scenario);
    },
  );
  await fc.assert(property, {
    seed: 19,
    numRuns: runsOf(16),
    endOnFailure: true,
    unbiased: true,
  });
  expect(kinds).toEqual(new Set([...ACTIONS, "forecast"]));

  await warehouse.ingest(Buffer.from(csvOf(LATER)));
  const later = await actualsOf([...FIRST, ...LATER]);
  const rebased = plans.flatMap(({ scenario, done }) => {
    const cells = done.reduce((own, { run }) => own && run(own, later)?.cells, later.cells);
    return cells ? { scenario, cells } : [];
  });
  expect(rebased.length).toBeGreaterThan(plans.length / 2);
  for (const { scenario, cells } of rebased) {
    await scenario.rebase();
    await expectCells(scenario, cells);
  }
}, 600_000);
