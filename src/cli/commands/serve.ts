import { readFileSync } from "node:fs";
import { totalmem } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { SourceSettings } from "../../capture/sources.js";
import { messageOf, WirecubeError } from "../../errors.js";
import { SERVER_LIMITS } from "../../http/limits.js";
import { isLoopback } from "../../http/loopback.js";
import type { ServerOptions } from "../../http/server.js";
import { printDiagnostic } from "../../output/print.js";
import { mayExist } from "../../store/location.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import {
  ALLOW_HELP,
  type GlobalOptions,
  positiveNumber,
  repeated,
  size,
  wholeNumber,
  withSettings,
} from "../arguments/options.js";
import { openWarehouse, refuseUrl } from "../connection.js";
import { stopSignals } from "../io/stop-signals.js";

const MEBIBYTE = 2 ** 20;
const LEAST_QUERY_MEBIBYTES = 64;
const MOST_QUERIES = 64;

interface Flags {
  readonly host: string;
  readonly port: number;
  readonly config?: string;
  readonly collect?: readonly string[];
  readonly allow?: readonly string[];
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tokens: boolean;
  readonly logLevel: string;
  readonly maxUpload?: number;
  readonly maxQueries: number;
  readonly memory?: number;
  readonly queryMemory: number;
}

export const DEFAULTS: Flags = {
  host: "127.0.0.1",
  port: 8323,
  tokens: true,
  logLevel: "info",
  maxQueries: SERVER_LIMITS.queriesAtOnce,
  queryMemory: SERVER_LIMITS.queryMemory / MEBIBYTE,
};

function numberFrom(least: number, most = Infinity) {
  return (text: string) => {
    if (wholeNumber(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      most === Infinity ? `Give at least ${least}.` : `Give a number from ${least} to ${most}.`,
    );
  };
}

async function readTls({ tlsCert, tlsKey }: Flags): Promise<ServerOptions["tls"]> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined)
    throw new WirecubeError("invalid_argument", "TLS needs both --tls-cert and --tls-key. Give the other too.");
  for (const path of [tlsCert, tlsKey]) refuseWarehouseFile(path);
  try {
    const tls = { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
    const { createPrivateKey, X509Certificate } = await import("node:crypto");
    if (!new X509Certificate(tls.cert).checkPrivateKey(createPrivateKey(tls.key))) throw new Error("they do not match");
    (await import("node:tls")).createSecureContext(tls);
    return tls;
  } catch (error) {
    throw new WirecubeError(
      "invalid_argument",
      `${tlsCert} and ${tlsKey} cannot be used (${messageOf(error)}). Give a certificate and its key as PEM files, with no passphrase.`,
    );
  }
}

async function collectorsOf({ collect = [], allow }: Flags): Promise<SourceSettings[]> {
  if (collect.length === 0 && allow)
    throw new WirecubeError("invalid_argument", "--allow needs --collect. Add that, or leave it out.");
  // No source of a configuration has a colon in its id.
  const sources = [...new Set(collect)].map((endpoint) => ({ id: endpoint, collect: endpoint, allow }));
  for (const source of sources) await (await import("../../capture/collector/options.js")).checkCollect(source);
  return sources;
}

function needsTokens(host: string): WirecubeError {
  return new WirecubeError(
    "invalid_argument",
    `Others can reach ${host}, so the server needs tokens there. Create one first: wirecube token create NAME --role admin`,
  );
}

/** Serves a warehouse until the process is told to stop. */
export async function serve(command: Command, db: string, given: Partial<Flags>): Promise<void> {
  const flags = { ...DEFAULTS, ...given };
  const { host, port, logLevel, maxUpload, memory } = flags;
  const isShared = !isLoopback(host);
  if (isShared && !(flags.tokens && mayExist(db))) throw needsTokens(host);
  const tls = await readTls(flags);
  const sources =
    flags.config === undefined ? [] : await (await import("../arguments/server-config.js")).readSources(flags.config);
  const requiredSources = await collectorsOf(flags);
  const signals = stopSignals();
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  // Until there is a log.
  let warn = (warning: string) => printDiagnostic("warning", warning);
  const warehouse = await openWarehouse(command, {
    db,
    create: true,
    onWarning: (warning) => warn(warning),
    memoryLimit: Math.ceil(memory === undefined ? machine / 2 : memory * MEBIBYTE),
    limits: {
      queriesAtOnce: flags.maxQueries,
      queriesWaiting: SERVER_LIMITS.queriesWaiting,
      queryMemory: flags.queryMemory * MEBIBYTE,
    },
  });
  try {
    if (isShared && (await warehouse.listTokens()).every(({ revokedAt }) => revokedAt)) throw needsTokens(host);
    if (isShared && !tls)
      printDiagnostic(
        "warning",
        "Without TLS, tokens and data cross the network as plain text. Give --tls-cert and --tls-key.",
      );
    const tokens = isShared ? "always" : flags.tokens ? undefined : "never";
    const { listen } = await import("../../http/listen.js");
    const server = await listen(warehouse, {
      db,
      host,
      port,
      tls,
      tokens,
      logLevel,
      maxUpload,
      sources,
      requiredSources,
    });
    warn = server.warn;
    process.stdout.write(`Listening on ${server.url}\n`);
    const stopRetention = warehouse.enforceRetention({
      applied: ({ cells, before }) => server.inform(`dropped the addresses of ${cells} cells before ${before}`),
      failed: server.warn,
    });
    await signals.stopped;
    await Promise.all([stopRetention(), server.stop(signals.hurry)]);
  } finally {
    await warehouse.close();
  }
}

export function addServe(program: Command): void {
  const command = program
    .command("serve")
    .summary("serve the web page and the HTTP API")
    .description(
      "Serve the web page and the HTTP API. Meanwhile, other commands on the same --db go through this server.",
    )
    .option(
      "--host <address>",
      "the address to listen on; any but loopback needs tokens",
      (host) => host.replace(/^\[|\]$/g, ""),
      DEFAULTS.host,
    )
    .option("--port <number>", "the port; 0 takes any free one", numberFrom(0, 65_535), DEFAULTS.port)
    .option("--config <file>", "declares the capture sources, in JSON")
    .option(
      "--collect <host:port>",
      "receive NetFlow, IPFIX and sFlow there, over UDP; repeat it for several",
      repeated,
    )
    .option("--allow <prefixes>", ALLOW_HELP, repeated)
    .option("--tls-cert <file>", "serve HTTPS with this certificate chain, in PEM")
    .option("--tls-key <file>", "and this private key")
    .option("--no-tokens", "on loopback, ask for no token although the warehouse has some")
    .addOption(
      new Option("--log-level <level>", "the least that is logged")
        .choices(["debug", "info", "warn", "error", "silent"])
        .default(DEFAULTS.logLevel),
    )
    .optionsGroup("Limits:")
    .option("--max-upload <size>", `the largest upload (default: ${SERVER_LIMITS.uploadBytes / 1e9}GB)`, size)
    .option("--max-queries <number>", "how many queries run at once", numberFrom(1, MOST_QUERIES), DEFAULTS.maxQueries)
    .option(
      "--memory <MiB>",
      "what the engine may use before it spills to disk (default: half of the machine's)",
      positiveNumber,
    )
    .option(
      "--query-memory <MiB>",
      "what one MDX statement may use besides",
      numberFrom(LEAST_QUERY_MEBIBYTES),
      DEFAULTS.queryMemory,
    )
    .action((flags: Flags, command: Command) => {
      refuseUrl(command);
      return serve(command, command.optsWithGlobals<GlobalOptions>().db, flags);
    });
  withSettings(command);
}
