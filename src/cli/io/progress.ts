import { statSync } from "node:fs";
import { basename } from "node:path";
import { formatAmount } from "../../cube/units.js";
import { printable } from "../../output/tables/text-table.js";

export interface Progress {
  /** So many bytes of the file at this position are read; by default all. */
  read(position: number, bytes?: number): void;
  /** Keeps the bar out of the way of what `print` prints. */
  beside(print: () => void): void;
}

/** A stream has no size, and gets a count instead of a bar. */
function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

/** Runs `work` under one progress bar for all the files, if stderr is a terminal. */
export async function withProgress(
  paths: readonly string[],
  work: (progress: Progress) => Promise<void>,
): Promise<void> {
  if (!process.stderr.isTTY) return work({ read() {}, beside: (print) => print() });
  const { SingleBar, Presets } = (await import("cli-progress")).default;
  const sizes = paths.map(sizeOf);
  const total = sizes.reduce((a, b) => a + b, 0);
  const done = sizes.map(() => 0);
  let [sum, furthest] = [0, 0];
  const format = `${total > 0 ? "{bar} {percentage}%  " : ""}{read}  {file}`;
  const bar = new SingleBar(
    { format, barsize: 30, clearOnComplete: true, stream: process.stderr },
    Presets.shades_classic,
  );
  const labels = () => ({
    read: formatAmount(sum, "bytes"),
    file: printable(
      `${basename(paths[furthest] ?? "")}${paths.length > 1 ? ` (${furthest + 1} of ${paths.length})` : ""}`,
    ),
  });
  const start = () => bar.start(total || 1, Math.min(sum, total), labels());
  start();
  try {
    await work({
      read(position, bytes = sizes[position] ?? 0) {
        sum += Math.max(0, bytes - (done[position] ?? 0));
        done[position] = Math.max(bytes, done[position] ?? 0);
        furthest = Math.max(furthest, position);
        bar.update(Math.min(sum, total), labels());
      },
      beside(print) {
        bar.stop();
        print();
        start();
      },
    });
  } finally {
    bar.stop();
  }
}
