import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { commandIn, MAIN, must } from "../support/command.js";
import { FOUR_CELLS } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

const ADDRESS = "192.0.2.1";

test("off loopback, a server speaks TLS and asks for a token", async () => {
  const cwd = tempFolder();
  const namespace = `wirecube-tls-${process.pid}`;
  must("ip", ["netns", "add", namespace]);
  onTestFinished(() => void must("ip", ["netns", "delete", namespace]));
  must("ip", ["-n", namespace, "link", "set", "lo", "up"]);
  must("ip", ["-n", namespace, "address", "add", `${ADDRESS}/32`, "dev", "lo"]);
  const subject = `-subj /CN=cube -addext subjectAltName=IP:${ADDRESS}`;
  must("openssl", `req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem ${subject}`.split(" "), { cwd });
  const token = commandIn(cwd).run(["token", "create", "noc", "--role", "admin"]).stdout.trim();

  const inside = ["netns", "exec", namespace, process.execPath, MAIN];
  const server = spawn(
    "ip",
    [...inside, "serve", "--host", ADDRESS, "--tls-cert", "cert.pem", "--tls-key", "key.pem"],
    { cwd },
  );
  onTestFinished(() => void server.kill("SIGKILL"));
  const url = `https://${ADDRESS}:8323`;
  expect(`${(await once(server.stdout, "data"))[0]}`).toBe(`Listening on ${url}\n`);

  const wirecube = (args, env, input) =>
    must("ip", [...inside, ...args], { cwd, input, env: { PATH: process.env.PATH, ...env } });
  const trusting = { WIRECUBE_URL: url, NODE_EXTRA_CA_CERTS: join(cwd, "cert.pem") };
  expect(() => wirecube(["loads"], { WIRECUBE_URL: url, WIRECUBE_TOKEN: token })).toThrow(
    "certificate that is not trusted",
  );
  expect(() => wirecube(["loads"], trusting)).toThrow("asks for a token");
  wirecube(["ingest", "-"], { ...trusting, WIRECUBE_TOKEN: token }, FOUR_CELLS);
  // On the same --db, a command needs neither the token nor the certificate.
  expect(wirecube(["sql", "SELECT sum(bytes) AS bytes FROM traffic", "--format", "csv"])).toBe("bytes\n1000\n");
});
