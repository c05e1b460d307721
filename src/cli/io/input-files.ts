import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { pathWithin } from "../../ingest/links/link-names.js";
import { printDiagnostic } from "../../output/print.js";
import { isDatabase, isWarehouseFile } from "../../store/warehouse-files.js";

export const STDIN = "-";

export interface InputFile {
  readonly file: string;
  /** From the folder that it was found in on. Set too where the files that are named lie in several. */
  readonly path?: string;
}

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
  const name = basename(path);
  const isTemporary = name.endsWith(".tmp") && (inFolder || name.startsWith("spp_pcap."));
  if (!isTemporary && !name.startsWith("nfcapd.current")) return false;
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
export function inputFiles(paths: readonly string[]): InputFile[] {
  const visited = new Set<string>();
  const expand = (path: string, inFolder: boolean): string[] => {
    if (isOfWarehouse(path, inFolder)) return [];
    if (path === STDIN || !isFolder(path)) return isUnfinished(path, inFolder) ? [] : [path];
    // Symbolic links may lead back to a folder that has been searched.
    if (visited.size === visited.add(realpathSync(path)).size) return [];
    const names = entriesOf(path)?.filter((name) => !name.startsWith(".") && !name.startsWith("~$"));
    return names?.flatMap((name) => expand(join(path, name), true)) ?? [path];
  };
  const found = paths.flatMap((named) => expand(named, false).map((file) => ({ file, named })));
  const folders = new Set(found.map(({ file, named }) => (file === named ? dirname(resolve(file)) : resolve(named))));
  const top = commonFolder([...folders]);
  return found.map(({ file, named }) =>
    file === STDIN || (file === named && folders.size === 1)
      ? { file }
      : { file, path: pathWithin(top, resolve(file)) },
  );
}

function commonFolder([first = "", ...others]: readonly string[]): string {
  let folder = first;
  while (folder !== dirname(folder) && !others.every((other) => `${other}${sep}`.startsWith(`${folder}${sep}`)))
    folder = dirname(folder);
  return folder;
}
