import { readFileSync } from "node:fs";

export type Transmitted = Readonly<Record<"packets" | "dropped", number>>;

/** The kernel's own counts for an interface, or zeros where it does not tell. */
export function transmitted(name: string): Transmitted {
  try {
    const line = readFileSync("/proc/net/dev", "utf8")
      .split("\n")
      .find((each) => each.trimStart().startsWith(`${name}:`));
    const counts =
      line
        ?.slice(line.lastIndexOf(":") + 1)
        .trim()
        .split(/\s+/)
        .map(Number) ?? [];
    return { packets: counts[9] ?? 0, dropped: counts[11] ?? 0 };
  } catch {
    return { packets: 0, dropped: 0 };
  }
}

/** Of the packets that the kernel took. A drop alone may have been retried, and a driver may count what it sent late. */
export function lostSince(name: string, before: Transmitted, taken: number): number {
  const { packets, dropped } = transmitted(name);
  return Math.max(0, Math.min(dropped - before.dropped, taken - (packets - before.packets)));
}
