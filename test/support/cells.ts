// Atomic cells as plain objects, and what edits mean for them, spelled out one cell at a time.
import fc from "fast-check";

export const COORDINATES = [
  "time",
  "sensor",
  "interface",
  "queue",
  "direction",
  "vlan",
  "network",
  "protocol",
  "port",
  "src",
  "dst",
];
export const MEASURES = { packets: "Packets", bytes: "Bytes", captured_bytes: "Captured Bytes" };
const COLUMNS = [...COORDINATES, ...Object.keys(MEASURES)];

const ADDRESSES = {
  "10.1.2.3": ["10.1.0.0/16", "10.1.2.0/24"],
  "10.1.2.200": ["10.1.0.0/16", "10.1.2.0/24"],
  "10.1.9.1": ["10.1.0.0/16", "10.1.9.0/24"],
  "192.0.2.255": ["192.0.0.0/16", "192.0.2.0/24"],
  "2001:db8:1:2::3": ["2001:db8:1::/48", "2001:db8:1:2::/64"],
  "2001:db8:1:ffff:ffff::": ["2001:db8:1::/48", "2001:db8:1:ffff::/64"],
};
const addressPath = (address) => (address === null ? [null, null, null] : [...ADDRESSES[address], address]);

export const PATHS = {
  Time: ({ time }) => [
    time.slice(0, 4),
    `${time.slice(0, 4)}-Q${Math.ceil(time.slice(5, 7) / 3)}`,
    ...[7, 10, 13, 16].map((end) => time.slice(0, end)),
  ],
  Interface: (cell) => [cell.sensor, cell.interface, cell.queue],
  Direction: (cell) => [cell.direction],
  VLAN: (cell) => [cell.vlan],
  Network: (cell) => [cell.network],
  Protocol: (cell) => [cell.protocol, cell.port],
  Source: (cell) => addressPath(cell.src),
  Destination: (cell) => addressPath(cell.dst),
};

const address = fc.constantFrom(...Object.keys(ADDRESSES), null);
const anyCell = fc
  .record({
    day: fc.constantFrom("2025-12-31", "2026-01-01", "2026-01-31", "2026-02-01", "2026-02-28", "2026-03-02"),
    clock: fc.constantFrom("00:00", "00:04", "00:05", "14:30", "23:59"),
    sensor: fc.constantFrom("edge", "core"),
    interface: fc.constantFrom("eth0", "eth1"),
    queue: fc.constantFrom(null, null, 0, 4294967295),
    direction: fc.constantFrom("in", "out", "unknown"),
    vlan: fc.constantFrom(null, 0, 100),
    network: fc.constantFrom("IPv4", "IPv6"),
    service: fc.constantFrom(["TCP", 443], ["TCP", 22], ["UDP", 443], ["UDP", 0], ["ICMP", null]),
    src: address,
    dst: address,
    packets: fc.integer({ min: 2, max: 5000 }),
    size: fc.integer({ min: 64, max: 1500 }),
  })
  .map(({ day, clock, service: [protocol, port], size, ...cell }) => {
    return {
      ...cell,
      time: `${day}T${clock}`,
      protocol,
      port,
      bytes: cell.packets * size,
      captured_bytes: cell.packets * 64,
    };
  });

export const keyOf = (cell) => JSON.stringify(COORDINATES.map((column) => cell[column]));
export const sum = (cells, of) => cells.reduce((total, cell) => total + of(cell), 0);

export function someCells(count, seed) {
  return [
    ...new Map(fc.sample(fc.noBias(anyCell), { numRuns: count, seed }).map((cell) => [keyOf(cell), cell])).values(),
  ];
}

export function csvOf(cells) {
  return `${[COLUMNS, ...cells.map((cell) => COLUMNS.map((column) => cell[column] ?? ""))].join("\n")}\n`;
}

/** Two files that share every third cell. */
export function overlappingFiles(cells) {
  const part = (cell, of) => ({
    ...cell,
    ...Object.fromEntries(Object.keys(MEASURES).map((measure) => [measure, of(cell[measure])])),
  });
  return [0, 1].map((file) =>
    csvOf(
      cells.flatMap((cell, i) =>
        i % 3 === 0 ? part(cell, (value) => (file === 0 ? 1 : value - 1)) : i % 2 === file ? cell : [],
      ),
    ),
  );
}

/** A tuple is `{dimension: path}`. */
export const under = (tuple) => (cell) =>
  Object.entries(tuple).every(([dimension, path]) =>
    path.every((name, depth) => PATHS[dimension](cell)[depth] === name),
  );

export const memberNames = (tuple) =>
  Object.entries(tuple).map(([dimension, path]) =>
    [dimension, ...path].map((name) => `[${name ?? "(none)"}]`).join("."),
  );

/** Picks a tuple above one of the cells, mostly high in its hierarchies, so that edits overlap. */
export const anyTuple = fc
  .tuple(
    fc.nat(),
    fc.dictionary(fc.constantFrom(...Object.keys(PATHS)), fc.constantFrom(1, 1, 2, 2, 3, 3, 4, 5, 6), { maxKeys: 3 }),
  )
  .map(([pick, depths]) => (cells) => {
    const cell = cells[pick % cells.length];
    return Object.fromEntries(
      Object.entries(depths).map(([dimension, depth]) => [dimension, PATHS[dimension](cell).slice(0, depth)]),
    );
  });

export const freeCells = (cells, { tuple, hold = [] }) =>
  cells.filter((cell) => under(tuple)(cell) && !hold.some((held) => under(held)(cell)));

export function applyEdit(cells, edit) {
  const { tuple, measure, policy, weight } = edit;
  const free = new Set(freeCells(cells, edit));
  const existing = sum([...free], (cell) => cell[measure]);
  const value = edit.value - sum(cells.filter(under(tuple)), (cell) => (free.has(cell) ? 0 : cell[measure]));
  const formula = {
    EQUAL_ALLOCATION: () => value / free.size,
    EQUAL_INCREMENT: (x) => x + (value - existing) / free.size,
    WEIGHTED_ALLOCATION: (_, w) => value * w,
    WEIGHTED_INCREMENT: (x, w) => x + (value - existing) * w,
  }[policy];
  return cells.map((cell) =>
    free.has(cell) ? { ...cell, [measure]: formula(cell[measure], weight?.(cell) ?? cell[measure] / existing) } : cell,
  );
}

/** The tuple's cells in the month or day `model`, moved into its own period, as far as they fit. */
export function movedCells(cells, tuple, model) {
  const shift = Date.parse(tuple.Time.at(-1)) - Date.parse(model.at(-1));
  return cells
    .filter(under({ ...tuple, Time: model }))
    .map((cell) => ({ ...cell, time: new Date(Date.parse(`${cell.time}Z`) + shift).toISOString().slice(0, 16) }))
    .filter(under(tuple));
}

export async function storedCells(source) {
  const { rows } = await source.sql("SELECT * FROM traffic");
  return rows.map(({ service, ...row }) => ({ ...row, time: row.time.toISOString().slice(0, 16) }));
}

export const sorted = (cells) => cells.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
