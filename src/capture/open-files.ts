import { lstat, readdir, readFile, readlink } from "node:fs/promises";

const OWNER_WRITES = 0o200;
/** It captures nothing, and is often closed even to root. */
const INIT = "1";

export interface OpenFiles {
  /** Real paths. */
  readonly written: ReadonlySet<string>;
  /** False if a process of this user could not be looked into, as none can on a system without /proc. */
  knowsAllOf(user: number): boolean;
}

const userOf = (pid: string) =>
  readFile(`/proc/${pid}/status`, "utf8").then(
    (status) => Number(/^Uid:\s+\d+\s+(\d+)/m.exec(status)?.[1]),
    () => Number.NaN,
  );

/** The files under a folder that some process has open for writing. */
export async function filesBeingWritten(folder: string): Promise<OpenFiles> {
  const written = new Set<string>();
  const hidden = new Set<string>();
  const pids = (await readdir("/proc").catch(() => [])).filter((name) => /^\d+$/.test(name));
  for (const pid of pids) {
    const unlessGone = ({ code }: NodeJS.ErrnoException) => {
      if (code !== "ENOENT" && code !== "ESRCH" && pid !== INIT) hidden.add(pid);
      return undefined;
    };
    const descriptors = (await readdir(`/proc/${pid}/fd`).catch(unlessGone)) ?? [];
    await Promise.all(
      descriptors.map(async (descriptor) => {
        const link = `/proc/${pid}/fd/${descriptor}`;
        const path = await readlink(link).catch(unlessGone);
        // The link's own permissions tell how the file was opened.
        if (path?.startsWith(folder) && ((await lstat(link).catch(unlessGone))?.mode ?? 0) & OWNER_WRITES)
          written.add(path);
      }),
    );
  }
  const users = new Set(await Promise.all([...hidden].map(userOf)));
  return { written, knowsAllOf: (user) => pids.length > 0 && !users.has(user) };
}
