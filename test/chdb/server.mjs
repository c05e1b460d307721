// Puts as much of ClickHouse's HTTP interface before chdb as Wirecube uses, and prints its port.
import { randomUUID } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { Session } from "chdb";
import { checkStrictly } from "./strict-grants.mjs";

const [folder, user = "{}"] = process.argv.slice(2);
const { grants, profile = {} } = JSON.parse(user);
const [config, users] = ["config.xml", "users.xml"].map((name) => join(folder, name));
const element = (name, ...content) => `<${name}>${content.join("")}</${name}>`;
// chdb knows no user but the default one. Without a list of grants, that has them all.
writeFileSync(
  users,
  `<clickhouse><profiles>${element("default", ...Object.entries(profile).map((setting) => element(...setting)))}</profiles>
    <users><default><password/>
      ${grants ? element("grants", ...grants.map((grant) => element("query", grant))) : ""}
    </default></users></clickhouse>`,
);
// A cluster of this process alone, so that Distributed tables are tried too.
writeFileSync(
  config,
  `<clickhouse><tcp_port>9000</tcp_port><users_config>${users}</users_config><remote_servers><wirecube>
    <shard><replica><host>localhost</host><port>9000</port></replica></shard>
  </wirecube></remote_servers></clickhouse>`,
);
const connect = () => new Session(join(folder, "data"), { connectionArgs: [`--config-file=${config}`] });
/** The engine stops with its last session. */
const lasting = connect();
const granted = grants && lasting.query("SHOW GRANTS", "TSVRaw");

async function answer(request) {
  const { query, query_id, database, default_format, wait_end_of_query, ...settings } = Object.fromEntries(
    new URL(request.url, "http://chdb").searchParams,
  );
  const body = await buffer(request);
  const file = join(folder, randomUUID());
  const session = connect();
  try {
    if (database) session.query(`USE \`${database}\``);
    // chdb chooses a query's id itself, so KILL QUERY finds it by its comment.
    if (query_id) settings.log_comment = query_id;
    const assignments = Object.entries(settings).map(([name, value]) => `${name} = '${value}'`);
    if (assignments.length > 0) session.query(`SET ${assignments}`);
    if (query) writeFileSync(file, body);
    const sql =
      query?.replace(/FORMAT \w+$/, `FROM INFILE '${file}' $&`) ??
      `${body}`.replace(/^(KILL QUERY WHERE) query_id/, "$1 Settings['log_comment']");
    if (granted) checkStrictly(sql, granted);
    return Buffer.from((await session.queryAsync(sql, { format: default_format })).bytes());
  } finally {
    session.close();
    rmSync(file, { force: true });
  }
}

const server = createServer({ keepAliveTimeout: 30_000 }, (request, response) =>
  answer(request).then(
    (bytes) => response.end(bytes),
    ({ message }) => response.writeHead(500).end(message),
  ),
).on("close", () => lasting.close());
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
