/** From `from` up to `to`, in seconds since 1970. Where the two are equal, it is that one instant. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  /** Set where it is made of rows this long, back to back up to `to`. It can then be cut only between two of them. */
  readonly step?: number;
}

export const ALL_TIME: Stretch = { from: -Infinity, to: Infinity };

/** From the earliest start to the latest end. */
export function boundsOf(stretches: readonly Stretch[]): Stretch {
  return {
    from: stretches.reduce((least, { from }) => Math.min(least, from), Infinity),
    to: stretches.reduce((most, { to }) => Math.max(most, to), 0),
  };
}

/** The same time in as few stretches as possible, in order and without steps. */
export function union(stretches: readonly Stretch[]): Stretch[] {
  const joined: { from: number; to: number }[] = [];
  for (const { from, to } of stretches.toSorted((a, b) => a.from - b.from || b.to - a.to)) {
    const last = joined.at(-1);
    // An instant at a stretch's end lies outside it.
    const joins = last !== undefined && (from < last.to || (from === last.to && (to > from || last.from === from)));
    if (joins) last.to = Math.max(last.to, to);
    else joined.push({ from, to });
  }
  return joined;
}

/** Joins only those stretches whose rows line up. */
export function unionByStep(stretches: readonly Stretch[]): Stretch[] {
  const aligned = new Map<string, Stretch[]>();
  for (const stretch of stretches) {
    const key = stretch.step ? `${stretch.step} ${stretch.to % stretch.step}` : "";
    if (!aligned.get(key)?.push(stretch)) aligned.set(key, [stretch]);
  }
  return [...aligned.values()].flatMap((own) => union(own).map((joined) => ({ ...joined, step: own[0]?.step })));
}

/** The part that lies within `bounds`, if any. */
export function clipped(stretch: Stretch, bounds: Stretch): Stretch[] {
  const [from, to] = [Math.max(stretch.from, bounds.from), Math.min(stretch.to, bounds.to)];
  const isInstantWithin = stretch.from === stretch.to && from === to && from < bounds.to;
  return from < to || isInstantWithin ? [{ ...stretch, from, to }] : [];
}

/** The part that belongs to the cells within `bounds`. A row belongs to the cell of its start, however long it lasts. */
export function partOfCells(stretch: Stretch, bounds: Stretch): Stretch[] {
  const { to, step } = stretch;
  const nextRow = (time: number) => (step ? to - Math.floor((to - time) / step) * step : time);
  return clipped(stretch, { from: nextRow(bounds.from), to: nextRow(bounds.to) });
}

/** The time in both of two unions. Only the first may hold instants. */
export function intersection(stretches: readonly Stretch[], bounds: readonly Stretch[]): Stretch[] {
  const shared: Stretch[] = [];
  for (let i = 0, k = 0; ; ) {
    const [stretch, bound] = [stretches[i], bounds[k]];
    if (stretch === undefined || bound === undefined) return shared;
    shared.push(...clipped(stretch, bound));
    if (stretch.to < bound.to) i++;
    else k++;
  }
}

/** The time between the stretches of a union. */
export function gapsIn(stretches: readonly Stretch[]): Stretch[] {
  return stretches.slice(1).map(({ from }, i) => ({ from: stretches[i]?.to ?? from, to: from }));
}

/** Fills the gaps that `isShort` picks. */
export function bridged(stretches: readonly Stretch[], isShort: (seconds: number) => boolean): Stretch[] {
  const joined = union(stretches);
  return union([...joined, ...gapsIn(joined).filter(({ from, to }) => isShort(to - from))]);
}
