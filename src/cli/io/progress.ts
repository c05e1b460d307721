import { statSync } from "node:fs";
import { basename } from "node:path";
import { formatAmount } from "../../cube/units.js";
import { printable } from "../../output/tables/text-table.js";

/** Runs `work` under a progress bar for the file, if stderr is a terminal. */
export async function withProgress<Result>(
  path: string,
  position: string,
  work: (onProgress?: (bytes: number) => void) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return work();
  const { SingleBar, Presets } = (await import("cli-progress")).default;
  let size = 0;
  try {
    size = statSync(path).size;
  } catch {
    // A stream has no size, and gets a count instead of a bar.
  }
  const format = `${size > 0 ? "{bar} {percentage}%  " : ""}{read}  {file}`;
  const bar = new SingleBar(
    { format, barsize: 30, clearOnComplete: true, stream: process.stderr },
    Presets.shades_classic,
  );
  bar.start(size || 1, 0, { read: "0 B", file: printable(`${basename(path)}${position}`) });
  try {
    return await work((bytes) => bar.update(Math.min(bytes, size), { read: formatAmount(bytes, "bytes") }));
  } finally {
    bar.stop();
  }
}
