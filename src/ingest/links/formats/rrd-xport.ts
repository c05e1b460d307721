// `rrdtool xport`, as XML and as JSON.
import { badInput } from "../../bad-input.js";
import { type CounterFormat, field, listIn, parseJson, timeIn, valueIn } from "./counter-format.js";
import { addRrd, type Rrd } from "./rrd.js";
import { hasRoot, readElements } from "./xml.js";

interface Xport {
  /** The end of the first row. */
  readonly start: unknown;
  readonly step: unknown;
  readonly legends: string[];
  /** With `--showtime`, each has its time first. */
  readonly rows: unknown[][];
}

function rrdOf({ start, step: written, legends, rows }: Xport): Rrd {
  const step = Number(written);
  const hasTimes = rows[0]?.length === legends.length + 1;
  const first = timeIn(hasTimes ? rows[0]?.[0] : start);
  const values = rows.flatMap((row, i) => {
    if (row.length !== legends.length + Number(hasTimes) || (hasTimes && timeIn(row[0]) !== first + i * step))
      throw badInput(`row ${i + 1} does not fit the legend and the step. Export it again.`);
    return row.slice(Number(hasTimes)).map(valueIn);
  });
  return { sources: legends, archives: [{ step, end: first + (rows.length - 1) * step, values }] };
}

export const xportXml: CounterFormat = {
  name: "RRD xport",
  recognizes: (start) => hasRoot(start, "xport"),
  read(xml, load, counters) {
    const xport = { start: "", step: "", legends: [] as string[], rows: [] as string[][] };
    let row: string[] = [];
    readElements(xml, (path, text) => {
      if (path.startsWith("/xport/data/row/")) row.push(text);
      else if (path === "/xport/data/row") {
        xport.rows.push(row);
        row = [];
      } else if (path === "/xport/meta/start") xport.start = text;
      else if (path === "/xport/meta/step") xport.step = text;
      else if (path === "/xport/meta/legend/entry") xport.legends.push(text);
    });
    addRrd(rrdOf(xport), load, counters);
  },
};

export const xportJson: CounterFormat = {
  name: "RRD xport",
  recognizes: (start) => /^\s*\{/.test(start) && /"about"\s*:\s*"RRDtool|"meta"\s*:\s*\{[^}]*"legend"/.test(start),
  read(text, load, counters) {
    const json = parseJson(text);
    const xport = {
      start: field(json, "meta", "start"),
      step: field(json, "meta", "step"),
      legends: listIn(field(json, "meta", "legend"), "legends").map(String),
      rows: listIn(field(json, "data"), "rows").map((row) => listIn(row, "values")),
    };
    addRrd(rrdOf(xport), load, counters);
  },
};
