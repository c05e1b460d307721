import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { printDiagnostic } from "../../output/print.js";
import { isDatabase, isWarehouseFile } from "../../store/warehouse-files.js";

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
  printDiagnostic("warning", `${path} is passed over, as it is still being written.`);
  return true;
}

/** A shell's `*` hands the warehouse's files over like any others. */
function isOfWarehouse(path: string, inFolder: boolean): boolean {
  if (inFolder) return isWarehouseFile(path) || isDatabase(path);
  if (path === STDIN || !isWarehouseFile(path)) return false;
  printDiagnostic("warning", `${path} is skipped, as it is one of the warehouse's own files.`);
  return true;
}

/** The files to load, in order. Folders are searched to any depth, leaving out hidden files and warehouses. */
export function inputFiles(paths: readonly string[]): string[] {
  const visited = new Set<string>();
  const expand = (path: string, inFolder: boolean): string[] => {
    if (isOfWarehouse(path, inFolder)) return [];
    if (path === STDIN || !isFolder(path)) return isUnfinished(path, inFolder) ? [] : [path];
    // Symbolic links may lead back to a folder that has been searched.
    if (visited.size === visited.add(realpathSync(path)).size) return [];
    const names = entriesOf(path)?.filter((name) => !name.startsWith(".") && !name.startsWith("~$"));
    return names?.flatMap((name) => expand(join(path, name), true)) ?? [path];
  };
  return paths.flatMap((path) => expand(path, false));
}
