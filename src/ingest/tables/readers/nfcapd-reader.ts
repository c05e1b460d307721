// nfcapd's files change with its releases and have four kinds of compression, so nfdump reads them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { defined, WirecubeError } from "../../../errors.js";
import { badInput, quoted } from "../../bad-input.js";
import type { ContentFile } from "../../content/content-file.js";
import type { Format } from "../../format.js";
import type { LoadBuilder } from "../../load-builder.js";
import { JsonReader } from "./json-reader.js";
import { TextDecoding } from "./text-decoding.js";

async function readThroughNfdump(load: LoadBuilder, file: ContentFile): Promise<void> {
  const reader = new JsonReader(load, new TextDecoding(new Uint8Array()), { container: "file", timezone: "UTC" });
  // By its descriptor, as it may have been unpacked or uploaded, and so have no name.
  const nfdump = spawn("nfdump", ["-r", "/dev/stdin", "-o", "json"], {
    stdio: [file.descriptor, "pipe", "pipe"],
    env: { ...process.env, TZ: "UTC", LC_ALL: "C" },
  });
  await once(nfdump, "spawn").catch(() => {
    throw new WirecubeError(
      "tool_failed",
      "it is in nfcapd's own format, which takes nfdump to read. Install that, or export the file where it is: nfdump -r FILE -o json",
    );
  });
  const ended = Promise.all([text(defined(nfdump.stderr ?? undefined)), once(nfdump, "close")]);
  try {
    for await (const chunk of nfdump.stdout ?? []) reader.push(chunk);
  } catch (error) {
    nfdump.kill("SIGKILL");
    throw error;
  }
  // It ends with status 0 even where it could read only a part.
  const [complaints, [status]] = await ended;
  if (status !== 0 || complaints.trim() !== "") {
    throw badInput(
      `nfdump cannot read it (${quoted(complaints.trim() || `status ${status}`)}). Copy it again once it is finished, or use the nfdump that came with its nfcapd.`,
    );
  }
  await reader.finish();
}

export const nfcapd: Format = {
  kind: "file",
  open(load, file) {
    load.mayGrow = false;
    return { push() {}, finish: () => readThroughNfdump(load, file) };
  },
};
