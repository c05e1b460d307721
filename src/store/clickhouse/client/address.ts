import { WirecubeError } from "../../../errors.js";

const EXAMPLE = "clickhouse://HOST:8123/DATABASE?cluster=NAME";
const USUAL_PORTS = { http: 8123, https: 8443 };
const OPTIONS = ["cluster", "secure", "shards"];

export interface Address {
  /** As it was given. It holds no secret. */
  readonly text: string;
  /** The origin of a server's HTTP interface. */
  readonly entry: string;
  readonly database: string;
  readonly cluster?: string;
  /** The shards' origins, in the cluster's order, where they do not follow from its configuration. */
  readonly shards?: readonly string[];
}

/** No message repeats the text, which may hold a password. */
function wrong(cause: string): WirecubeError {
  return new WirecubeError("invalid_argument", `${cause} A warehouse is a file's path, or an address like ${EXAMPLE}.`);
}

export function parseAddress(text: string): Address {
  if (/@|[?&](user|password)\w*=/i.test(text))
    throw wrong(
      "Credentials would show in the list of processes, so give them in CLICKHOUSE_USER and CLICKHOUSE_PASSWORD.",
    );
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== "clickhouse:" || url.hash) throw wrong("That address cannot be read.");
  const names = [...url.searchParams.keys()];
  if (names.some((name, i) => !OPTIONS.includes(name) || names.indexOf(name) < i))
    throw wrong(`An address takes only ${OPTIONS.join(", ")}, each once.`);
  const { cluster, secure = "false", shards } = Object.fromEntries(url.searchParams);
  if (!/^(true|1|false|0|)$/.test(secure)) throw wrong("secure is true or false.");
  const scheme = /^(false|0)$/.test(secure) ? "http" : "https";
  const originOf = (host: string) => {
    const origin = `${scheme}://${host}${/:\d+$/.test(host) ? "" : `:${USUAL_PORTS[scheme]}`}`;
    if (!/^[\w.:[\]-]+$/.test(host) || !URL.canParse(origin)) throw wrong("A host in it cannot be read.");
    return origin.toLowerCase();
  };
  const database = url.pathname.replace(/^\/|\/$/g, "");
  if (!/^[a-z_][\w-]{0,99}$/i.test(database)) throw wrong("Name a database, in letters, digits, _ and -.");
  if (cluster !== undefined && !/^\w[\w.-]*$/.test(cluster)) throw wrong("Name the cluster as system.clusters does.");
  if (shards !== undefined && cluster === undefined) throw wrong("shards needs a cluster.");
  return { text, entry: originOf(url.host), database, cluster, shards: shards?.split(",").map(originOf) };
}
