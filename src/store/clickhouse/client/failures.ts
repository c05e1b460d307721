import { messageOf, Unreachable, WirecubeError } from "../../../errors.js";

/** ClickHouse's own numbers. */
export const Code = {
  unknownTable: 60,
  syntax: 62,
  unknownDatabase: 81,
  tableExists: 57,
  duplicateColumn: 15,
  illegalColumn: 44,
  tableIsDropped: 218,
  tooManyRows: 396,
};
const NO_CONNECTION = [3, 32, 33, 209, 210, 279, 297, 519];
const NO_ENTRY = [192, 193, 194, 195, 516];
const NO_PERMISSION = [291, 497];
const NO_MEMORY = [173, 241];
const [NO_SPACE, TOO_MANY_QUERIES, TOO_MANY_PARTS] = [243, 202, 252];

/** A refusal by the server. */
export class EngineError extends Error {
  constructor(
    readonly number: number,
    message: string,
  ) {
    super(message);
  }
}

export const hasCode = (error: unknown, ...codes: number[]) =>
  error instanceof EngineError && codes.includes(error.number);

/** The client takes apart only the messages of newer servers. */
function engineErrorIn(error: unknown): EngineError | undefined {
  const message = messageOf(error);
  const code = error instanceof Error && "code" in error ? error.code : /Code: (\d+)/.exec(message)?.[1];
  if (!/^\d+$/.test(`${code}`)) return undefined;
  const cause = message
    .replace(/^.*?Exception: /s, "")
    .replace(/(, e\.what\(\) =| ?\(version |\s*Stack trace).*$/s, "");
  return new EngineError(Number(code), cause.trim());
}

/** A proxy may answer with a page of HTML, or with nothing but its status. */
function gistOf(reply: string): string {
  const text = /<title>(.*?)<\/title>/is.exec(reply)?.[1] ?? reply;
  return text.replace(/\s+/g, " ").trim().slice(0, 200) || "an error with no text";
}

export const unavailable = (message: string) => new WirecubeError("warehouse_unavailable", message);

/** What a user can mend becomes an error that says how. */
export function explainFailure(origin: string, error: unknown): Error {
  const refusal = engineErrorIn(error);
  if (refusal === undefined) {
    const code = error instanceof Error && "code" in error ? `${error.code}` : gistOf(messageOf(error));
    if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code))
      return unavailable(
        `ClickHouse at ${origin} has a certificate that is not trusted (${code}). Name its issuer's file in NODE_EXTRA_CA_CERTS.`,
      );
    return new Unreachable(
      `ClickHouse at ${origin} does not answer (${code}). Check that it runs, and that this is its HTTP port. For HTTPS, add secure=true.`,
    );
  }
  const { number, message } = refusal;
  const [said] = message.split("\n");
  if (NO_CONNECTION.includes(number)) {
    const cause = (message.split("\n").findLast((line) => line.trim()) ?? "").replace(/^.*Exception: /, "");
    if (cause.includes("There is no table")) return new EngineError(Code.unknownTable, cause);
    return new Unreachable(
      `A shard does not answer, and without it every total would be too low (${cause}). Start it, and try again.`,
    );
  }
  if (NO_ENTRY.includes(number))
    return unavailable(
      `ClickHouse at ${origin}, or one of its shards, refuses the login. Check CLICKHOUSE_USER and CLICKHOUSE_PASSWORD.`,
    );
  if (NO_PERMISSION.includes(number)) return unavailable(`ClickHouse refuses this user (${said}). Grant it that.`);
  if (number === NO_SPACE || message.includes("No space left"))
    return unavailable("The warehouse's disk is full. Free some space and try again.");
  if (NO_MEMORY.includes(number))
    return new WirecubeError(
      "limit_exceeded",
      "ClickHouse ran out of memory. Ask for less at once, or raise its max_memory_usage.",
    );
  if (number === TOO_MANY_QUERIES || number === TOO_MANY_PARTS)
    return new WirecubeError("busy", `ClickHouse is busy (${said}). Try again in a moment.`);
  return refusal;
}

/** For Wirecube's own statements, whose tables should all be there. */
export function explainLoss(error: unknown): never {
  if (!hasCode(error, Code.unknownTable, Code.unknownDatabase)) throw error;
  throw unavailable(
    `A shard has lost part of the warehouse (${messageOf(error)}). Bring its data back, or restore a backup.`,
  );
}
