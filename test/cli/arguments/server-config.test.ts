import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readSources } from "../../../src/cli/arguments/server-config.js";
import { WirecubeError } from "../../../src/index.js";
import { tempFolder } from "../../support/warehouse.js";

function configured(content) {
  const folder = tempFolder();
  const path = join(folder, "c.json");
  writeFileSync(
    path,
    typeof content === "string" || content instanceof Buffer ? content : JSON.stringify({ sources: content }),
  );
  return { folder, path };
}

test("a configuration is read however it was saved, with paths from its own folder", async () => {
  const text = `// edge\r\n{"sources": [{"id": 1, "interface": "eth0", "sensor": "Zürich", "write": "a.pcapng", "rotateSize": "1GB", "every": "1m", "queue": 5000000,},]}`;
  for (const content of [text, `\ufeff${text}`, Buffer.from(`\ufeff${text}`, "utf16le"), Buffer.from(text, "latin1")]) {
    const { folder, path } = configured(content);
    expect(await readSources(path)).toEqual([
      {
        id: "1",
        interface: ["eth0"],
        sensor: "Zürich",
        write: join(folder, "a.pcapng"),
        rotateSize: 1e9,
        every: 60,
        queue: 5e6,
      },
    ]);
  }
});

test.each([
  ['{\n"sources": [}', /c.json: line 2 is not JSON/],
  ["[]", /write it like/],
  [[{ id: "a", interface: "eth0", filtre: "tcp" }], /source 1: "filtre" is none of/],
  [[{ id: "a", interface: "eth0", tool: "/bin/sh" }], /tool: Give one of dumpcap/],
  [[{ id: "a", interface: "eth0", maxFiles: 3 }], /maxFiles needs write/],
  [[{ id: "a", interface: "eth0", write: "a.pcap" }], /Add rotateSize or rotateTime/],
  [[{ id: "a", watch: ".", filter: "tcp" }], /takes no filter/],
  [[{ id: "../a", telemetry: true }], /Give it an id/],
  [
    [
      { id: "a", telemetry: true },
      { id: "a", watch: "." },
    ],
    /two sources have the id "a"/,
  ],
  [
    [
      { id: "a", interface: "eth0", write: "in/a.pcap", rotateTime: 9 },
      { id: "b", watch: "in" },
    ],
    /count twice/,
  ],
  ['{"sources": [{"id": "a", "interface": "eth0", "interface": "eth1"}]}', /line 1 .*"interface" twice/],
])("the configuration %j is refused", (content, message) =>
  expect(readSources(configured(content).path)).rejects.toThrow(message),
);

test("no configuration fails in any other way than with a message", () => {
  const { path } = configured("");
  const names = fc.constantFrom(
    "interface",
    "pdump",
    "watch",
    "write",
    "queue",
    "every",
    "sensor",
    "telemetry",
    "__proto__",
  );
  return fc.assert(
    fc.asyncProperty(fc.dictionary(names, fc.jsonValue({ maxDepth: 1 }), { maxKeys: 2 }), async (fields) => {
      writeFileSync(path, JSON.stringify({ sources: [{ id: "a", ...fields }] }));
      const outcome = await readSources(path).catch((error) => error);
      expect(outcome instanceof WirecubeError ? outcome.message.startsWith(path) : outcome[0]?.id === "a").toBe(true);
    }),
    { seed: 9, numRuns: 300 },
  );
});
