import type { ContentFile } from "../../content/content-file.js";
import type { Format } from "../../format.js";
import type { TextDecoding } from "../../tables/readers/text-decoding.js";
import { LinkCounters } from "../link-counters.js";
import { type CounterFormat, MAX_FILE_BYTES, tooLarge } from "./counter-format.js";
import { mrtgLog } from "./mrtg-log.js";
import { prometheus } from "./prometheus.js";
import { rrdDump } from "./rrd-dump.js";
import { rrdFetch } from "./rrd-fetch.js";
import { rrdFile } from "./rrd-file.js";
import { xportJson, xportXml } from "./rrd-xport.js";
import { vnstat } from "./vnstat.js";

const TEXT_FORMATS = [rrdDump, xportXml, xportJson, rrdFetch, mrtgLog, prometheus, vnstat];

const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function whole<Content>(format: CounterFormat<Content>, contentOf: (file: ContentFile) => Content): Format {
  return {
    kind: "file",
    open(load, file) {
      if (file.size > MAX_FILE_BYTES) throw tooLarge();
      const counters = new LinkCounters(load, format.name);
      return {
        push() {},
        finish() {
          format.read(contentOf(file), load, counters);
          return counters.finish();
        },
      };
    },
  };
}

/** The formats of link counters that are no tables. `text` is the start, decoded. */
export function detectCounters(start: Uint8Array, text: string, decoding: () => TextDecoding): Format | undefined {
  if (rrdFile.recognizes(asBuffer(start))) return whole(rrdFile, (file) => asBuffer(file.read()));
  const format = TEXT_FORMATS.find((each) => each.recognizes(text));
  const textOf = (file: ContentFile, own = decoding()) =>
    own.text(asBuffer(own.toBytes(file.read()))).replace(/^\ufeff/, "");
  return format && whole(format, textOf);
}
