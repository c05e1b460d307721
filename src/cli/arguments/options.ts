import { type Command, InvalidArgumentError } from "commander";
import { parseShorthand } from "../../allocation/shorthand.js";
import type { WarehouseSettings } from "../../cube/settings.js";
import { parseSeconds, parseShare } from "../../cube/units.js";
import { findNamed } from "../../errors.js";
import type { Format } from "../../output/print.js";
import type { CubeDescription } from "../../warehouse/reports/metadata.js";
import type { EditOptions } from "../../warehouse/scenarios/changes.js";

export interface GlobalOptions extends Partial<WarehouseSettings> {
  readonly db: string;
  readonly url?: string;
  readonly token?: string;
  readonly format: Format;
  readonly timeLimit?: number;
  /** In MiB. */
  readonly memory?: number;
}

export const ALLOW_HELP = "take flows only from these networks, such as 192.0.2.0/24 (default: from any)";
export const HOME_HELP = "your own networks, such as 10.0.0.0/8,2001:db8::/32: from them is out, and to them is in";
export const DECAPSULATE_HELP = "count the packets within ERSPAN, TZSP, GRE and VXLAN, as of mirrored traffic";
export const EXCERPT_HELP = "the capture covers only its own time, however soon the next one follows";

export function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text)))) throw new InvalidArgumentError("Give a number above 0.");
  return Number(text);
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

export function share(text: string): number {
  const value = parseShare(text);
  if (value === undefined) throw new InvalidArgumentError("Give a share such as 80%.");
  return value;
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function seconds(text: string): number {
  const length = parseSeconds(text);
  if (!length) throw new InvalidArgumentError("Give a length of time such as 10s, 5m, 1h or 1d.");
  return length;
}

export function size(text: string): number {
  const { amount = 0, unit, isChange } = parseShorthand(/^\d+$/.test(text) ? `${text}B` : text) ?? {};
  if (amount > 0 && unit !== "bitsPerSecond" && !isChange) return amount;
  throw new InvalidArgumentError("Give a size such as 500MB or 20GB.");
}

function prefixes(text: string): [number, number] {
  const [, block, subnet] = /^\/?(\d+), ?\/?(\d+)$/.exec(text) ?? [];
  if (block === undefined) throw new InvalidArgumentError("Give the lengths of Block and Subnet, such as 16,24.");
  return [Number(block), Number(subnet)];
}

export interface ActionFlags {
  readonly note?: string;
  readonly author?: string;
  readonly ifVersion?: number;
  readonly dryRun?: boolean;
}

/** For the commands that change a scenario. */
export function withActionFlags(command: Command): Command {
  return command
    .option("--note <text>", "why, for the scenario's log")
    .option("--author <name>", "who, for the log (default: the system's user)")
    .option("--if-version <number>", "go on only if the scenario is still at this version", wholeNumber);
}

export function actionOptions({ note, author, ifVersion, dryRun }: ActionFlags): EditOptions {
  return { note, author, version: ifVersion, dryRun };
}

export function cubeOf({ cubes }: { readonly cubes: readonly CubeDescription[] }, name = "Traffic"): CubeDescription {
  return findNamed(cubes, "cube", name);
}

/** For the commands that create a warehouse where there is none. */
export function withSettings(command: Command): Command {
  return command
    .optionsGroup("Options for a new warehouse:")
    .option("--grain <length>", "the time bucket, such as 10s, 5m or 1h (default: 1m)", seconds)
    .option("--ipv4-prefixes <block,subnet>", "prefix lengths of the address levels (default: 16,24)", prefixes)
    .option("--ipv6-prefixes <block,subnet>", "the same for IPv6 (default: 48,64)", prefixes);
}

/** The engine would otherwise keep all that it reads or writes cached, and so grow with the file. */
const BULK_MEBIBYTES = 256;

/** For the commands that go through much data once. */
export function withMemoryFlag(command: Command): Command {
  return command.option(
    "--memory <MiB>",
    "what the engine may use before it spills to disk",
    positiveNumber,
    BULK_MEBIBYTES,
  );
}
