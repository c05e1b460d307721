// What to call a link that its file does not name.
import { basename, relative, sep } from "node:path";
import type { LoadBuilder } from "../load-builder.js";

const ENDINGS = /(\.(rrd|xml|json|jsonl|csv|tsv|txt|log|old|dump|xlsx|parquet|arrow|feather|gz|zst|lz4))+$/i;
/** Nightly exports of one link differ in this. */
const DATE = /[-_. ]?(?<!\d)20\d\d(-\d\d(-\d\d)?|[01]\d[0-3]\d)([T_-]\d\d:?\d\d(:?\d\d)?Z?)?(?!\d)/;
/** What a load is called when it has no file. */
const NO_FILE = ["stream", "stdin", "upload"];

const stemOf = (file: string) =>
  file
    .replace(ENDINGS, "")
    .replace(DATE, "")
    .replace(/^[-_. ]+/, "");

/** The option `path` for a file that is found in a folder. */
export const pathWithin = (folder: string, file: string) =>
  [basename(folder), ...relative(folder, file).split(sep)].join("/");

/** The folders and the stem of the file's path. A folder that was named for loading counts only if there is none below it. */
function partsOf({ labels }: LoadBuilder): { top: string | undefined; folders: string[]; stem: string } {
  const parts = labels.path().split(/[/\\]/);
  const file = parts.pop() ?? "";
  const [top, ...folders] = parts;
  return { top, folders: folders.map(stemOf).filter(Boolean), stem: NO_FILE.includes(file) ? "" : stemOf(file) };
}

/** The one link of a file: the interface by the file's name, and the sensor by its folders. */
export function linkOfFile(load: LoadBuilder): number {
  const { labels, job } = load;
  const { top, folders, stem } = partsOf(load);
  const isGiven = job.options.sensor !== undefined;
  const sensor = labels.sensor(folders.join("/") || stemOf(top ?? "") || undefined);
  return load.link(
    sensor,
    labels.interface([...(isGiven ? folders : []), stem].filter(Boolean).join("/") || undefined),
  );
}

/** For a file that names its interfaces, but not the host that it is from. */
export function sensorOfFile(load: LoadBuilder): string {
  if (load.job.options.path === undefined) return load.labels.sensor();
  const { folders, stem } = partsOf(load);
  return load.labels.sensor([...folders, stem].filter(Boolean).join("/") || undefined);
}
