import { lstat, readdir, readlink } from "node:fs/promises";

const OWNER_WRITES = 0o200;

export interface OpenFiles {
  /** Real paths. */
  readonly written: ReadonlySet<string>;
  /** False where some processes cannot be looked into: those of other users, or all on a system without /proc. */
  readonly isComplete: boolean;
}

/** The files under a folder that some process has open for writing. */
export async function filesBeingWritten(folder: string): Promise<OpenFiles> {
  const written = new Set<string>();
  const pids = (await readdir("/proc").catch(() => [])).filter((name) => /^\d+$/.test(name));
  let isComplete = pids.length > 0;
  const unlessGone = ({ code }: NodeJS.ErrnoException) => {
    isComplete &&= code === "ENOENT" || code === "ESRCH";
    return undefined;
  };
  for (const pid of pids) {
    const links = ((await readdir(`/proc/${pid}/fd`).catch(unlessGone)) ?? []).map(
      (descriptor) => `/proc/${pid}/fd/${descriptor}`,
    );
    await Promise.all(
      links.map(async (link) => {
        const path = await readlink(link).catch(unlessGone);
        // The link's own permissions tell how the file was opened.
        if (path?.startsWith(folder) && ((await lstat(link).catch(unlessGone))?.mode ?? 0) & OWNER_WRITES)
          written.add(path);
      }),
    );
  }
  return { written, isComplete };
}
