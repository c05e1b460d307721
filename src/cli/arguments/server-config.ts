import { readFileSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { checkCollect } from "../../capture/collector/options.js";
import { splitName } from "../../capture/files/capture-file.js";
import { checkCapture } from "../../capture/live-capture.js";
import { CAPTURE_TOOLS, wrong } from "../../capture/options.js";
import type { SourceSettings } from "../../capture/sources.js";
import { parsePdump } from "../../capture/taps/pdump-source.js";
import { inContext, messageOf, WirecubeError } from "../../errors.js";
import { badInput, quoted } from "../../ingest/bad-input.js";
import { checkOptions, INGEST_CHOICES } from "../../ingest/check-options.js";
import { explainFileFailure } from "../../ingest/file-failures.js";
import { TextDecoding } from "../../ingest/tables/readers/text-decoding.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import { seconds, size, wholeNumber } from "./options.js";

const MOST_BYTES = 1e6;
const COLLECTOR_FIELDS = [
  "collect",
  "allow",
  "sensor",
  "direction",
  "home",
  "samplingRate",
  "duration",
  "every",
  "queue",
];

function text(value: unknown): string {
  if (typeof value === "string" && value !== "") return value;
  throw wrong("Give some text, in double quotes.");
}

function truth(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw wrong("Give true or false.");
}

const texts = (value: unknown) => [value].flat().map(text);
const asFlag = (read: (text: string) => number) => (value: unknown) =>
  read(typeof value === "string" ? value : JSON.stringify(value));

function oneOf<Choice extends string>(choices: readonly Choice[]) {
  return (value: unknown) => {
    const choice = choices.find((each) => each === value);
    if (choice === undefined) throw wrong(`Give one of ${choices.join(", ")}.`);
    return choice;
  };
}

const FIELDS: { [Name in keyof SourceSettings]-?: (value: unknown) => SourceSettings[Name] } = {
  id: (value) => (typeof value === "number" ? `${value}` : text(value)),
  start: truth,
  watch: text,
  collect: text,
  allow: texts,
  interface: texts,
  tool: oneOf(CAPTURE_TOOLS),
  filter: text,
  snapLength: asFlag(wholeNumber),
  pdump: texts,
  telemetry: truth,
  filePrefix: text,
  sensor: text,
  direction: oneOf(INGEST_CHOICES.direction),
  home: texts,
  excerpt: truth,
  decapsulate: truth,
  interval: (value) => (typeof value === "number" ? value : text(value)),
  samplingRate: asFlag(wholeNumber),
  timezone: text,
  duration: asFlag(seconds),
  every: asFlag(seconds),
  queue: asFlag(size),
  write: text,
  rotateSize: asFlag(size),
  rotateTime: asFlag(seconds),
  maxFiles: asFlag(wholeNumber),
};

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function fieldsOf(given: unknown): Partial<SourceSettings> {
  if (!isRecord(given)) throw wrong('Write it like {"id": "uplink", "interface": "eth0"}.');
  const fields = Object.entries(given).map(([name, value]) => {
    if (!Object.hasOwn(FIELDS, name)) throw wrong(`${quoted(name)} is none of ${Object.keys(FIELDS).join(", ")}.`);
    try {
      return [name, FIELDS[name as keyof SourceSettings](value)];
    } catch (error) {
      throw wrong(`${name}: ${messageOf(error)}`);
    }
  });
  return Object.fromEntries(fields);
}

async function sourceOf(given: unknown, folder: string): Promise<SourceSettings> {
  const { id = "", start, watch, ...options } = fieldsOf(given);
  if (!/^\w[\w.-]{0,63}$/.test(id))
    throw wrong("Give it an id of up to 64 letters, digits, dots, dashes and underscores.");
  const { collect } = options;
  if (collect !== undefined) {
    const other = Object.keys({ ...options, ...(watch && { watch }) }).find((name) => !COLLECTOR_FIELDS.includes(name));
    if (other) throw wrong(`A collector takes no ${other}. Leave one of them out.`);
    await checkCollect({ ...options, collect });
    return { id, start, ...options };
  }
  if (options.allow) throw wrong("allow is for a collector. Add collect, or leave it out.");
  const { sensor, direction, home, excerpt, decapsulate, interval, samplingRate, timezone, ...others } = options;
  if (watch !== undefined) {
    const [other] = Object.keys(others);
    if (other) throw wrong(`A watched folder takes no ${other}. Leave one of them out.`);
    await checkOptions({ sensor, direction, home, excerpt, interval, samplingRate, timezone });
    return { id, start, ...options, watch: resolve(folder, watch) };
  }
  if ((interval ?? samplingRate ?? timezone) !== undefined)
    throw wrong("interval, samplingRate and timezone are for the tables in a watched folder. Leave them out.");
  const { write, rotateSize, rotateTime, pdump } = options;
  if (write) splitName(write);
  if (write && (rotateSize ?? rotateTime) === undefined)
    throw wrong("A source can be started many times, so its files need numbers. Add rotateSize or rotateTime.");
  const paths = {
    write: write && resolve(folder, write),
    pdump: pdump && parsePdump(pdump, folder).map(({ text }) => text),
  };
  await checkCapture({ ...options, ...paths });
  return { id, start, ...options, ...paths };
}

/** Only the last would count. */
function repeatedKey({ type, children = [] }: Node): Node | undefined {
  const keys = type === "object" ? children.flatMap((property) => property.children?.[0] ?? []) : [];
  const seen = new Set<string>();
  return keys.find(({ value }) => seen.size === seen.add(value).size) ?? children.map(repeatedKey).find(Boolean);
}

function readJson(path: string): unknown {
  refuseWarehouseFile(path, "it");
  if (statSync(path).size > MOST_BYTES) throw badInput("it is over 1 MB. Name the server's configuration.");
  const bytes = readFileSync(path);
  const decoding = new TextDecoding(bytes);
  const content = decoding.text(Buffer.from(decoding.toBytes(bytes))).replace(/^\ufeff/, "");
  const errors: ParseError[] = [];
  const tree = parseTree(content, errors, { allowTrailingComma: true });
  const refuse = (offset: number, cause: string) =>
    badInput(`line ${content.slice(0, offset).split(/\r\n?|\n/).length} ${cause}. Correct it.`);
  const [first] = errors;
  if (first)
    throw refuse(
      first.offset,
      `is not JSON (${printParseErrorCode(first.error)
        .replace(/\B[A-Z]/g, " $&")
        .toLowerCase()})`,
    );
  const repeated = tree && repeatedKey(tree);
  if (repeated) throw refuse(repeated.offset, `gives ${quoted(repeated.value)} twice`);
  return tree && getNodeValue(tree);
}

function checkWatches(sources: readonly SourceSettings[]): void {
  for (const { id, watch } of sources) {
    const writer = watch && sources.find(({ write }) => write?.startsWith(join(watch, sep)));
    if (writer)
      throw badInput(
        `${id} watches the folder that ${writer.id} writes to, so each packet would count twice. Give them separate folders.`,
      );
  }
}

const asField = (flag: string) => flag.slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase());

/** The sources in a server's configuration. Paths in it start from its own folder. */
export async function readSources(path: string): Promise<SourceSettings[]> {
  const sources: SourceSettings[] = [];
  try {
    const config = readJson(path);
    if (!isRecord(config) || !Array.isArray(config.sources) || Object.keys(config).length > 1)
      throw badInput('write it like {"sources": [{"id": "uplink", "interface": "eth0"}]}.');
    for (const [i, given] of config.sources.entries()) {
      const source = await sourceOf(given, dirname(path)).catch((error) => {
        throw error instanceof WirecubeError
          ? badInput(`source ${i + 1}: ${error.message.replace(/--[a-z-]+/g, asField)}`)
          : error;
      });
      for (const name of ["id", "write"] as const) {
        if (source[name] !== undefined && sources.some((other) => other[name] === source[name]))
          throw badInput(`two sources have the ${name} ${quoted(source[name])}. Give each its own.`);
      }
      sources.push(source);
    }
    checkWatches(sources);
  } catch (error) {
    throw inContext(path, explainFileFailure(error));
  }
  return sources;
}
