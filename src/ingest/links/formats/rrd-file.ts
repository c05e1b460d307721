// RRDtool's own file is its C structs as they lie in memory. This is their layout with 64-bit little-endian longs.
import { badInput } from "../../bad-input.js";
import type { CounterFormat } from "./counter-format.js";
import { addRrd, newestRowEnd, type RrdArchive } from "./rrd.js";

const Head = { version: 4, cookie: 16, sources: 24, archives: 32, step: 40, size: 128 };
const Source = { name: 0, type: 20, size: 120 };
const ArchiveHead = { consolidation: 0, rows: 24, stepsPerRow: 32, size: 120 };
/** What is kept of the step and of the row in the making. */
const PREPARED_BYTES = { source: 112, sourceInArchive: 80 };
const NAME_BYTES = 20;
/** A double that reads right only on the kind of machine that wrote it. */
const FLOAT_COOKIE = 8.642135e130;

const foreign = () =>
  badInput(
    "it is an RRD file from another kind of machine, or is cut short. On the machine that wrote it, run: rrdtool dump FILE > FILE.xml",
  );

export const rrdFile: CounterFormat<Buffer> = {
  name: "RRD",
  recognizes: (start) => start.toString("latin1", 0, 7) === "RRD\x00000",
  read(file, load, counters) {
    if (file.length < Head.size || file.readDoubleLE(Head.cookie) !== FLOAT_COOKIE) throw foreign();
    const long = (at: number) => Number(file.readBigUInt64LE(at));
    const name = (at: number) => file.toString("latin1", at, at + NAME_BYTES).replace(/\0.*/s, "");
    const [width, count] = [long(Head.sources), long(Head.archives)];
    const firstArchive = Head.size + width * Source.size;
    const lastUpdate = firstArchive + count * ArchiveHead.size;
    // Version 3 added the last update's microseconds.
    const prepared = lastUpdate + (Number(name(Head.version)) >= 3 ? 16 : 8);
    const newestRows = prepared + width * (PREPARED_BYTES.source + count * PREPARED_BYTES.sourceInArchive);
    let data = newestRows + 8 * count;
    if (width === 0 || data > file.length) throw foreign();

    const archives: RrdArchive[] = [];
    for (let i = 0; i < count; i++) {
      const head = firstArchive + i * ArchiveHead.size;
      const [start, length, newest] = [data, long(head + ArchiveHead.rows) * width, long(newestRows + 8 * i)];
      data += 8 * length;
      if (data > file.length || newest * width >= length) throw foreign();
      if (name(head + ArchiveHead.consolidation) !== "AVERAGE") continue;
      const step = long(Head.step) * long(head + ArchiveHead.stepsPerRow);
      // The rows are a ring, in which the oldest follows the newest.
      const values = Float64Array.from({ length }, (_, at) =>
        file.readDoubleLE(start + 8 * ((at + (newest + 1) * width) % length)),
      );
      archives.push({ step, end: newestRowEnd(long(lastUpdate), step), values });
    }
    if (data !== file.length) throw foreign();
    const each = (at: number) => Array.from({ length: width }, (_, i) => name(Head.size + i * Source.size + at));
    const gauges = each(Source.type).map((type) => type === "GAUGE");
    addRrd({ sources: each(Source.name), gauges, archives }, load, counters);
  },
};
