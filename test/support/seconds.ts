// Coverage and rates, worked out second by second from the rules in docs/rates.md. Times count from START.
export const START = Date.parse("2026-03-31T23:00Z") / 1000;
export const LINKS = ["a", "b", "c"];

const down = (second, unit) => Math.floor(second / unit) * unit;
const range = (from, to, step = 1) =>
  Array.from({ length: Math.max(0, Math.ceil((to - from) / step)) }, (_, i) => from + i * step);
/** Each covered second has an owner: the time of the cells that it goes with when they are copied. */
const secondsOf = (from, to, owner) => range(from, to).map((at) => ({ at, owner: owner ?? at, length: 1 }));
const bucketsOf = (start, end) => secondsOf(down(start, 300), down(Math.max(start, end - 1), 300) + 300);

function rowOf({ link, port, size }, start, seconds) {
  const from = seconds >= 300 && start % 60 < 15 ? down(start, 60) : start;
  return {
    link,
    covered: seconds >= 300 ? secondsOf(from, from + seconds, from) : bucketsOf(from, from + seconds),
    traffic: range(from, from + seconds).map((at) => ({
      link,
      port,
      at,
      cell: down(start, 60),
      bytes: size / seconds,
    })),
  };
}

function rowsOf({ kind, rows, start, step }) {
  if (kind === "stated") return rows.map((row) => rowOf(row, row.start, row.seconds));
  if (kind === "stepped") return rows.map((row, i) => rowOf(row, start + i * step, rows.length >= 3 ? step : 1));
  const firstEnd = Math.min(...rows.map((row) => down(row.start + Math.max(0, row.seconds - 1), 300)));
  return rows.map(({ link, port, size, start, seconds }) => ({
    link,
    covered: bucketsOf(start, start + seconds).filter(({ at }) => at >= firstEnd),
    traffic: range(start, start + (seconds || 1)).map((at) => ({ link, port, at, cell: down(at, 60), bytes: size })),
  }));
}

function ofCaptures(captures, link) {
  const own = captures
    .filter(({ links }) => links.includes(link))
    .map(({ start, packets, isExcerpt }) => {
      const times = packets.map(({ after }) => start + after);
      return { isExcerpt, from: Math.min(...times), to: Math.max(...times) };
    });
  const rotated = own.filter(({ isExcerpt }) => !isExcerpt);
  return [
    ...own.flatMap(({ from, to }) => [...secondsOf(from, to), { at: to, owner: to, length: 0 }]),
    ...rotated.flatMap((one) =>
      rotated.flatMap((other) => (other.from - one.to < 300 ? secondsOf(one.to, other.from) : [])),
    ),
  ];
}

/** By link, its covered seconds; and the traffic of each second. */
export function covering(loads) {
  const captures = loads.filter(({ kind }) => kind === "capture");
  const tables = loads.filter(({ kind }) => kind !== "capture").map(rowsOf);
  const covered = LINKS.map((link) => {
    const peers = new Set([link]);
    for (const _ of LINKS)
      for (const rows of tables)
        if (rows.some((row) => peers.has(row.link))) for (const row of rows) peers.add(row.link);
    const secondsOn = (links) => tables.flat().flatMap((row) => (links.has(row.link) ? row.covered : []));
    const first = secondsOn(new Set([link])).reduce((least, { at }) => Math.min(least, at), Infinity);
    return [link, [...ofCaptures(captures, link), ...secondsOn(peers).filter(({ at }) => at >= first)]];
  });
  const packets = captures.flatMap(({ start, links, packets }) =>
    packets.map(({ link, port, size, after }) => {
      const at = start + after;
      return { link: links[LINKS.indexOf(link) % links.length], port, at, cell: down(at, 60), bytes: size };
    }),
  );
  return { covered: new Map(covered), traffic: [...packets, ...tables.flat().flatMap((row) => row.traffic)] };
}

/** The hour at `to` planned like the one at `from`. Undefined where there is nothing to copy. */
export function liked({ covered, traffic }, { from, to, link, port, factor }) {
  const isIn = (hour, second) => second >= hour && second < hour + 3600;
  const isUnder = (own, hour) =>
    isIn(hour, own.cell) && own.link === (link ?? own.link) && own.port === (port ?? own.port);
  const shift = to - from;
  const copies = traffic
    .filter((own) => isUnder(own, from))
    .map((own) => ({ ...own, at: own.at + shift, cell: own.cell + shift, bytes: own.bytes * factor }));
  if (copies.length === 0) return undefined;
  const moved = (seconds) => [
    ...seconds.filter(({ owner }) => port !== undefined || !isIn(to, owner)),
    ...seconds
      .filter(({ owner }) => isIn(from, owner))
      .map((own) => ({ ...own, at: own.at + shift, owner: own.owner + shift })),
  ];
  return {
    covered: new Map([...covered].map(([name, seconds]) => [name, name === (link ?? name) ? moved(seconds) : seconds])),
    traffic: [...traffic.filter((own) => !isUnder(own, to)), ...copies],
  };
}

function secondsByBucket(covered, length) {
  const buckets = new Map();
  for (const own of covered) {
    const seconds = buckets.get(down(own.at, length)) ?? new Set();
    buckets.set(down(own.at, length), own.length ? seconds.add(own.at) : seconds);
  }
  return new Map([...buckets].map(([start, { size }]) => [start, Math.max(1, size)]));
}

/** The mean, the peak, the P95 and the covered seconds. */
export function ratesOf({ covered, traffic }, { from, to, link, port }) {
  const length = Math.min(300, to - from);
  const within = (name) => covered.get(name).filter(({ at }) => at >= from && at < to);
  const links = link ? [link] : LINKS;
  const all = secondsByBucket(links.flatMap(within), length);
  if (all.size === 0) return [null, null, null, null];
  const ofLink = new Map(links.map((name) => [name, secondsByBucket(within(name), length)]));
  const rates = new Map([...all.keys()].map((start) => [start, 0]));
  for (const own of traffic) {
    const start = down(own.at, length);
    const seconds = own.port === (port ?? own.port) && ofLink.get(own.link)?.get(start);
    if (seconds) rates.set(start, rates.get(start) + (8 * own.bytes) / seconds);
  }
  const seconds = [...all.values()].reduce((a, b) => a + b);
  const sorted = [...rates.values()].sort((a, b) => a - b);
  const bits = [...rates].reduce((sum, [start, rate]) => sum + rate * all.get(start), 0);
  return [bits / seconds, sorted.at(-1), sorted[Math.ceil((19 * sorted.length) / 20) - 1], seconds];
}
