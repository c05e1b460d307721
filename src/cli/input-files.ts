import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { complain } from "./print.js";

export const STDIN = "-";

const byName = new Intl.Collator("en", { numeric: true }).compare;

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // Loading it will say what is wrong.
    return false;
  }
}

function entriesOf(folder: string): string[] | undefined {
  try {
    return readdirSync(folder).sort(byName);
  } catch {
    return undefined;
  }
}

function isUnfinished(path: string, inFolder: boolean): boolean {
  if (!path.endsWith(".tmp") || !(inFolder || basename(path).startsWith("spp_pcap."))) return false;
  complain("warning", `${path} is passed over, as it is still being written.`);
  return true;
}

/** The files to load, in order. Folders are searched to any depth, leaving out hidden files and the warehouse's own. */
export function inputFiles(paths: readonly string[], db: string): string[] {
  const own = new Set(["", ".wal", ".tmp", ".server"].map((suffix) => basename(db) + suffix));
  const visited = new Set<string>();
  const expand = (path: string, inFolder: boolean): string[] => {
    if (path === STDIN || !isFolder(path)) return isUnfinished(path, inFolder) ? [] : [path];
    // Symbolic links may lead back to a folder that has been searched.
    if (visited.size === visited.add(realpathSync(path)).size) return [];
    const names = entriesOf(path)?.filter((name) => !name.startsWith(".") && !name.startsWith("~$") && !own.has(name));
    return names?.flatMap((name) => expand(join(path, name), true)) ?? [path];
  };
  return paths.flatMap((path) => expand(path, false));
}
