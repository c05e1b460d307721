import { readdirSync, readFileSync, readlinkSync } from "node:fs";

const Column = { local: 1, inode: 9, drops: 12 };

function linkOf(descriptor: string): string {
  try {
    return readlinkSync(`/proc/self/fd/${descriptor}`);
  } catch {
    return "";
  }
}

/** The datagrams that this process's socket has had no room for. Undefined where the system does not tell, as all but Linux. */
export function socketDrops(port: number, isIpv6: boolean): number | undefined {
  try {
    const own = new Set(readdirSync("/proc/self/fd").map(linkOf));
    const row = readFileSync(`/proc/self/net/udp${isIpv6 ? 6 : ""}`, "latin1")
      .split("\n")
      .map((line) => line.trim().split(/\s+/))
      .find(
        (row) =>
          Number.parseInt(`${row[Column.local]?.split(":")[1]}`, 16) === port &&
          own.has(`socket:[${row[Column.inode]}]`),
      );
    return row && Number(row[Column.drops]);
  } catch {
    return undefined;
  }
}
