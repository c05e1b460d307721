import { listed } from "../../../cube/units.js";
import { badInput, noTraffic, quoted } from "../../bad-input.js";
import type { LoadBuilder } from "../../load-builder.js";
import type { LinkCounters } from "../link-counters.js";
import { linkOfFile } from "../link-names.js";
import { parseUnit, type SeriesName, seriesName } from "../series-name.js";
import { setSpeed, speedScale } from "../speeds.js";
import { type CounterFormat, field, listIn, parseJson, timeIn, valueIn } from "./counter-format.js";

const INTERFACE_LABELS = ["ifName", "device", "interface", "nic", "ifDescr"];
const NO_NAME: SeriesName = {
  measure: "bytes",
  direction: undefined,
  unit: undefined,
  totalBits: undefined,
  otherWords: 0,
};

interface Metric {
  readonly name: string;
  label(name: string): string | undefined;
  /** Those that are known, each as its time and its value's text. */
  samples(): (readonly [number, string])[];
  readonly latest: number;
}

function metricsOf(json: unknown): Metric[] {
  if (field(json, "status") === "error")
    throw badInput(`it is an error from Prometheus: ${quoted(`${field(json, "error")}`)}. Mend the query.`);
  // promtool prints the list alone.
  return listIn(Array.isArray(json) ? json : field(json, "data", "result"), "series").map((series) => {
    const label = (name: string) => `${field(series, "metric", name) ?? ""}` || undefined;
    const samples = () =>
      listIn(field(series, "values"), "values over time, as /api/v1/query_range gives").flatMap((sample) => {
        const [time, value] = listIn(sample, "a time and a value");
        return Number.isNaN(valueIn(value)) ? [] : [[timeIn(time), `${value}`] as const];
      });
    const latest = Number(field([field(series, "values")].flat().at(-1), "1"));
    return { name: label("__name__") ?? "", label, samples, latest };
  });
}

function linkOf({ label }: Metric, load: LoadBuilder): number {
  const [sensor, index] = [label("instance"), label("ifIndex")];
  const name = INTERFACE_LABELS.map(label).find(Boolean) ?? (index && `if${index}`);
  if (sensor === undefined && name === undefined) return linkOfFile(load);
  return load.link(sensor ?? load.labels.sensor(), name ?? load.labels.interface());
}

function addSeries(metric: Metric, named: SeriesName, link: number, load: LoadBuilder, counters: LinkCounters): void {
  const { unit: given, cumulative } = load.job.options;
  const { measure, direction = load.labels.direction() } = named;
  const isTotal = cumulative || named.totalBits !== undefined;
  const unit = given !== undefined && measure === "bytes" ? parseUnit(given) : named.unit;
  if (!isTotal && !unit?.isPerSecond && given === undefined) {
    throw badInput(
      `${metric.name ? quoted(metric.name) : "a series with no name"} does not say what its values are. Query the counters themselves, without rate(), or give --unit and --direction.`,
    );
  }
  const values = isTotal ? "totals" : unit?.isPerSecond ? "rates" : "amounts";
  // Prometheus takes every fall for a reset. Only SNMP's old counters wrap.
  const bits = named.totalBits === 32 ? 32 : 64;
  const series = counters.series({ link, direction, measure, values, bits, scale: unit?.scale ?? 1 });
  const samples = metric.samples();
  const step = samples.reduce(
    (least, [time], i) => Math.min(least, time - (samples[i - 1]?.[0] ?? -Infinity)),
    Infinity,
  );
  for (const [time, text] of samples) {
    if (isTotal) series.addTotal(time, /^\d{16,}$/.test(text) ? BigInt(text) : Math.round(Number(text)));
    else if (step > 0 && step <= time) series.addRow(time - step, time, Number(text));
  }
  load.labels.applied.add("unit");
}

/** A reply of Prometheus to a range query. */
export const prometheus: CounterFormat = {
  name: "Prometheus",
  recognizes: (start) =>
    /^\s*[[{]/.test(start) && /"resultType"\s*:|"errorType"\s*:|"metric"\s*:\s*\{[^}]*\}\s*,\s*"values?"/.test(start),
  read(text, load, counters) {
    const json = parseJson(text);
    const metrics = metricsOf(json);
    const traffic = metrics.flatMap((metric) => {
      const named = metric.name === "" ? NO_NAME : seriesName(metric.name);
      return named ? { metric, named, link: linkOf(metric, load) } : [];
    });
    if (metrics.length > 0 && !traffic.some(({ named }) => named.measure === "bytes")) {
      throw noTraffic(
        `none of its metrics (${listed([...new Set(metrics.map(({ name }) => quoted(name)))])}) is a link's traffic. Query ifHCInOctets and ifHCOutOctets, or node_network_receive_bytes_total and node_network_transmit_bytes_total.`,
      );
    }
    const sideOf = ({ link, named }: (typeof traffic)[number]) => `${link} ${named.measure} ${named.direction}`;
    const wide = new Set(traffic.filter(({ named }) => named.totalBits === 64).map(sideOf));
    for (const each of traffic)
      if (each.named.totalBits === 64 || !wide.has(sideOf(each)))
        addSeries(each.metric, each.named, each.link, load, counters);
    for (const metric of metrics) {
      const scale = metric.name === "node_network_speed_bytes" ? 8 : speedScale(metric.name);
      if (scale) setSpeed(load.linkAt(linkOf(metric, load)), metric.latest, scale);
    }
    const [warning] = [field(json, "warnings") ?? []].flat();
    if (warning !== undefined)
      load.warn("prometheus", `Prometheus warns that the reply may lack data: ${quoted(`${warning}`)}.`);
  },
};
