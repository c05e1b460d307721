// Tells files apart without opening them.
import { type BigIntStats, fstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** As many as Linux follows. */
const MOST_LINKS = 40;

/** Whoever goes on to use the file says what is wrong with it. */
export function unlessFailing<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** By its path or its descriptor. */
export const statsOf = (file: string | number) =>
  unlessFailing(() =>
    typeof file === "number"
      ? fstatSync(file, { bigint: true })
      : statSync(file, { bigint: true, throwIfNoEntry: false }),
  );

/** Some network file systems give every file the number 0. */
export const isSameFile = (a: BigIntStats | undefined, b: BigIntStats | undefined) =>
  a !== undefined && a.ino !== 0n && a.ino === b?.ino && a.dev === b.dev;

/** The names that a path goes through, link by link, each in its real folder. The last need not exist. */
export function namesOf(path: string): string[] {
  const names: string[] = [];
  for (let next: string | undefined = path; next !== undefined && names.length < MOST_LINKS; ) {
    const given: string = dirname(next);
    const folder: string = unlessFailing(() => realpathSync.native(given)) ?? resolve(given);
    const name: string = join(folder, basename(next));
    names.push(name);
    next = unlessFailing(() => resolve(folder, readlinkSync(name)));
  }
  return names;
}

/** Where the file is, or would be created. */
export const placeOf = (path: string) => namesOf(path).at(-1) ?? path;

/** Whether any thread of this process holds a POSIX lock on the file. Only Linux tells. */
export function isLockedByThisProcess(stats: BigIntStats): boolean {
  return (unlessFailing(() => readdirSync("/proc/self/fd")) ?? []).some(
    (descriptor) =>
      isSameFile(stats, statsOf(Number(descriptor))) &&
      /^lock:.*POSIX/m.test(unlessFailing(() => readFileSync(`/proc/self/fdinfo/${descriptor}`, "utf8")) ?? ""),
  );
}
