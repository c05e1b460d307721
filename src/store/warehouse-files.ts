// A process loses its POSIX lock on a file when it closes any descriptor of it. So even reading a warehouse lets a second
// writer in, and every path that a user names is checked here before it is opened, replaced or removed.
import { type BigIntStats, existsSync } from "node:fs";
import { dirname } from "node:path";
import { WirecubeError } from "../errors.js";
import { hasDatabaseHeader, hasDatabaseSize, LOG, SPILL_FOLDER } from "./duckdb/file-layout.js";
import { isLockedByThisProcess, isSameFile, namesOf, placeOf, statsOf, unlessFailing } from "./file-identity.js";
import { IN_MEMORY, isAddress, SERVER_FILE, TEMPLATES_FOLDER } from "./location.js";

const ENDINGS = [LOG, SPILL_FOLDER, SERVER_FILE, TEMPLATES_FOLDER];

interface Known {
  readonly place: string;
  /** Whether this process has it open. */
  readonly isOpen: boolean;
  /** Finds it even after it has been moved. */
  stats?: BigIntStats;
}

/** The lock is the process's, and so is this. */
const known = new Set<Known>();

const isFileOf = ({ place, stats }: Known, found: BigIntStats | undefined) =>
  isSameFile(found, stats) || isSameFile(found, statsOf(place));

function isKnown(path: string, among = [...known]): boolean {
  const [place, stats] = [placeOf(path), statsOf(path)];
  return among.some((warehouse) => warehouse.place === place || isFileOf(warehouse, stats));
}

const mayBeDatabase = (stats: BigIntStats | undefined): stats is BigIntStats =>
  stats?.isFile() === true && hasDatabaseSize(stats.size);

/** Another thread, or another copy of this library, has a list of its own. */
const isLockedHere = (stats: BigIntStats | undefined) => mayBeDatabase(stats) && isLockedByThisProcess(stats);

function isOpenHere(path: string): boolean {
  const open = [...known].filter(({ isOpen }) => isOpen);
  return isKnown(path, open) || isLockedHere(statsOf(path));
}

/** Any warehouse's main file, in use or not. */
export function isDatabase(path: string): boolean {
  return isOpenHere(path) || (mayBeDatabase(statsOf(path)) && unlessFailing(() => hasDatabaseHeader(path)) === true);
}

function isInUse(path: string): boolean {
  if (isKnown(path) || isLockedHere(statsOf(path))) return true;
  return [LOG, SERVER_FILE].some((ending) => existsSync(placeOf(path) + ending)) && isDatabase(path);
}

/** By its name, which need not exist yet. Even a closed warehouse would replay whatever lies in its log's place. */
function isNamedAfterWarehouse(name: string): boolean {
  const ending = ENDINGS.find((each) => name.toLowerCase().endsWith(each));
  if (ending === undefined) return false;
  const stem = name.slice(0, -ending.length);
  return isInUse(stem) || (ending === LOG && isDatabase(stem));
}

/** A warehouse's log, its server file, its spill folder or a file in that. */
function isCompanion(file: string | number): boolean {
  const stats = statsOf(file);
  if ([...known].some(({ place }) => ENDINGS.some((ending) => isSameFile(stats, statsOf(place + ending))))) return true;
  return typeof file === "string" && namesOf(file).some((name) => [name, dirname(name)].some(isNamedAfterWarehouse));
}

/** Whether a path or a descriptor leads to any file of a warehouse that this process or another is using. */
export function isWarehouseFile(file: string | number): boolean {
  if (isCompanion(file)) return true;
  if (typeof file === "string") return isInUse(file);
  const stats = statsOf(file);
  return [...known].some((warehouse) => isFileOf(warehouse, stats)) || isLockedHere(stats);
}

export function refuseWarehouseFile(file: string | number, subject = `${file}`): void {
  if (isWarehouseFile(file))
    throw new WirecubeError(
      "invalid_argument",
      `${subject} is the warehouse itself, or one in use, or a file that belongs to one. Name another file.`,
    );
}

/** Guards a command's warehouse from now on, though it may not exist yet, or a server may have it open. */
export function guardWarehouse(location: string): void {
  if (location !== "" && location !== IN_MEMORY && !isAddress(location))
    known.add({ place: placeOf(location), isOpen: false });
}

/** Refuses a place where a warehouse would share a file with another. */
export function checkPlaceForWarehouse(path: string): void {
  const refuse = (cause: string) => new WirecubeError("warehouse_unavailable", `${path} ${cause}`);
  // The engine's lock keeps other processes out, but a second instance in this one would corrupt the file.
  if (isOpenHere(path)) throw refuse("is already open in this process. Share that Warehouse, or close it first.");
  if (isCompanion(path)) throw refuse("is a name that another warehouse needs for a file of its own. Choose another.");
  const taken = ENDINGS.map((ending) => placeOf(path) + ending).find(isOpenHere);
  if (taken) throw refuse(`needs the name ${taken}, which is that of an open warehouse. Choose another.`);
}

export interface Claim {
  /** The real path. */
  readonly file: string;
  /** To be called once the file exists. */
  opened(): void;
  release(): void;
}

/** Guards a warehouse that this process is about to open, until it is released. */
export function claimWarehouse(path: string): Claim {
  checkPlaceForWarehouse(path);
  const warehouse: Known = { place: placeOf(path), isOpen: true };
  known.add(warehouse);
  return {
    file: warehouse.place,
    opened() {
      warehouse.stats = statsOf(warehouse.place);
    },
    release: () => void known.delete(warehouse),
  };
}
