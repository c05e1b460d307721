import { badInput, noTraffic, quoted } from "../bad-input.js";
import { ClosingLinesReader, looksLikeClosingLines } from "../counters/closing-lines.js";
import type { Format } from "../format.js";
import { detectCounters } from "../links/formats/detect-counters.js";
import type { IngestOptions } from "../load.js";
import { awsHeader, isHeaderlessAws } from "./layouts/aws.js";
import { columnsOf, EXPECTED_HEADER } from "./layouts/index.js";
import { Columns } from "./layouts/layout.js";
import { cactiLayout } from "./layouts/link-counters.js";
import { isZeekLog, NOT_CONN_LOG } from "./layouts/zeek.js";
import { withTabs } from "./readers/aligned-text.js";
import { type CsvHeader, CsvReader, findCsvHeader } from "./readers/csv-reader.js";
import { MARKER } from "./readers/grid.js";
import { JsonReader } from "./readers/json-reader.js";
import { TextDecoding } from "./readers/text-decoding.js";

const NFDUMP_TEXT =
  /^(Date (first seen|flow start)|Event time|Flow Record:|Summary: total flows|\d+(\|\d+){20}|(\d{4}-\d\d-\d\d [\d:]+,){2}[\d.]+,)/m;

/** What a collector leaves for a period without flows. */
export const EMPTY_PERIOD: Format = {
  kind: "stream",
  open(load) {
    load.format = "empty";
    return { push() {}, finish() {} };
  },
};

/** Only pmacct's columns are known to hold no spaces. */
function alignedHeader(text: string) {
  const header = findCsvHeader(withTabs(text), columnsOf);
  return header?.columns.layout.name === "pmacct" ? { ...header, isAligned: true } : undefined;
}

function headerOf(text: string): CsvHeader<Columns> | undefined {
  const cacti = cactiLayout(text);
  const aws = awsHeader(text);
  if (aws) return { ...aws, delimiter: " " };
  if (cacti === undefined) return findCsvHeader(text, columnsOf) ?? alignedHeader(text);
  return findCsvHeader(text, (names) => [new Columns(cacti, names)].find(({ fits }) => fits));
}

/** Every format but the captures. */
export async function detectTable(start: Uint8Array, { encoding }: IngestOptions): Promise<Format> {
  const magic = Buffer.from(start.subarray(0, 8)).toString("latin1");
  if (magic.startsWith("PAR1")) return (await import("./readers/parquet-reader.js")).parquet;
  if (magic.startsWith("ARROW1") || magic.startsWith("\xff\xff\xff\xff"))
    return (await import("./readers/arrow-reader.js")).arrow;
  if (magic.startsWith("PK\x03\x04")) return (await import("./readers/xlsx-reader.js")).xlsx;
  if (magic.startsWith("\xd0\xcf\x11\xe0"))
    throw badInput("it is an old or encrypted Excel file. Save it as xlsx or CSV.");
  if (magic.startsWith("\x0c\xa5")) return (await import("./readers/nfcapd-reader.js")).nfcapd;

  const decoding = () => new TextDecoding(start, encoding);
  const text = Buffer.from(decoding().toBytes(start))
    .toString()
    .replace(/^\ufeff/, "");
  const counters = detectCounters(start, text, decoding);
  if (counters) return counters;
  if (/^(\x89PNG|GIF8)/.test(magic) || /^\s*(<\?xml[^>]*>\s*)?(<!--[^>]*>\s*)*<(!doctype html|html)/i.test(text))
    throw noTraffic("it is a picture or a web page. Load the data that it was made from.");
  if (/^\s*(\[\s*)?\{|^\s*\[\s*(No matching flows\s*)?\]\s*$/.test(text))
    return { kind: "file", open: (load) => new JsonReader(load, decoding()) };
  const header = headerOf(text);
  if (header) return { kind: "file", open: (load) => new CsvReader(load, decoding(), header) };
  if (isZeekLog(text)) throw noTraffic(NOT_CONN_LOG);
  if (isHeaderlessAws(text))
    throw badInput("it is a VPC flow log with fields of its own, but no header. Put their names on its first line.");
  if (looksLikeClosingLines(text)) return { kind: "stream", open: (load) => new ClosingLinesReader(load, decoding()) };
  const lines = text.split(/[\r\n]+/).filter(Boolean);
  if (lines.length > 0 && lines.every((line) => MARKER.test(line))) return EMPTY_PERIOD;
  if (NFDUMP_TEXT.test(text))
    throw badInput(
      "it is nfdump's text for people, with rounded numbers, or has no header. Export it with -o json, or with -o csv and without -q.",
    );
  if (text.includes("\0"))
    throw badInput("it is no capture or table that Wirecube reads. If Wireshark opens it, save it as pcapng.");
  throw badInput(
    `no header is found; the file starts with ${quoted(text.trim().split(/[\r\n]/, 1)[0] ?? "")}. ${EXPECTED_HEADER}`,
  );
}
