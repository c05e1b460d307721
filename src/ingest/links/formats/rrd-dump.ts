import { type CounterFormat, timeIn, valueIn } from "./counter-format.js";
import { addRrd, newestRowEnd } from "./rrd.js";
import { hasRoot, readElements } from "./xml.js";

/** `rrdtool dump`. Its rows have their times only in comments. */
export const rrdDump: CounterFormat = {
  name: "RRD dump",
  recognizes: (start) => hasRoot(start, "rrd"),
  read(xml, load, counters) {
    const [sources, gauges]: [string[], boolean[]] = [[], []];
    const averages: { stepsPerRow: number; values: number[] }[] = [];
    const head = { step: "", lastUpdate: "" };
    const newArchive = () => ({ isAverage: false, stepsPerRow: 0, values: [] as number[] });
    let archive = newArchive();
    readElements(xml, (path, text) => {
      if (path === "/rrd/rra/database/row/v") {
        if (archive.isAverage) archive.values.push(text.startsWith("-") ? Number.NaN : valueIn(text));
      } else if (path === "/rrd/step") head.step = text;
      else if (path === "/rrd/lastupdate") head.lastUpdate = text;
      else if (path === "/rrd/ds/name") sources.push(text);
      else if (path === "/rrd/ds/type") gauges.push(text === "GAUGE");
      else if (path === "/rrd/rra/cf") archive.isAverage = text === "AVERAGE";
      else if (path === "/rrd/rra/pdp_per_row") archive.stepsPerRow = Number(text);
      else if (path === "/rrd/rra") {
        if (archive.isAverage) averages.push(archive);
        archive = newArchive();
      }
    });
    const archives = averages.map(({ stepsPerRow, values }) => {
      const step = Number(head.step) * stepsPerRow;
      return { step, end: newestRowEnd(timeIn(head.lastUpdate), step), values };
    });
    addRrd({ sources, gauges, archives }, load, counters);
  },
};
