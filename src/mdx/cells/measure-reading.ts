import type { Amount, CellRows, CellSource, Reading } from "../../cube/cell-request.js";
import type { Measure } from "../../cube/measures.js";
import { estimateFlows } from "../../cube/samples.js";
import { defined } from "../../errors.js";
import type { Request, Requests } from "../requests.js";

/** Measures with the same key are read by one request. With no measure, only which groups hold cells is wanted. */
export function readingKey(measure: Measure | undefined): string {
  if (measure === undefined || measure.kind === "stored") return "sums";
  if (measure.kind === "rate" && measure.isShare) return "shares";
  return measure.kind === "paired" ? measure.columns.join() : measure.kind === "distinct" ? measure.name : measure.kind;
}

/** Whether the measure's reading lists just the groups that hold cells. */
export function listsAllGroups(measure: Measure | undefined): boolean {
  return measure === undefined || ["stored", "distinct", "flows"].includes(measure.kind);
}

/** Whether it lists the groups that have a value of their own. A long row gives a rate to periods without cells. */
export function listsOwnGroups(measure: Measure): boolean {
  return listsAllGroups(measure) || measure.kind === "rate" || measure.kind === "coverage";
}

/** Reads measures that have one `readingKey`. The values come in the measures' order. */
export async function readMeasures(
  requests: Requests,
  cells: CellSource,
  request: Omit<Request, "reading">,
  measures: readonly Measure[],
): Promise<CellRows> {
  const read = (reading: Reading) => requests.read(cells, { ...request, reading });
  const [first] = measures;
  if (first?.kind === "distinct") {
    return read({
      kind: "distinct",
      dimension: defined(requests.cube.dimensions.find(({ name }) => name === first.dimension)),
    });
  }
  if (first?.kind === "rate")
    return read({
      kind: "rates",
      areShares: first.isShare,
      statistics: measures.flatMap((measure) => (measure.kind === "rate" ? measure.statistic : [])),
    });
  if (first?.kind === "coverage") return read({ kind: "coverage" });
  if (first?.kind === "flows") {
    const rows = await read({ kind: "flows" });
    const [sampled = [], thetas = []] = rows.values;
    const estimates = sampled.map((count, row) => estimateFlows(Number(count), Number(thetas[row])));
    return {
      ...rows,
      values: measures.map((measure) =>
        estimates.map((estimate) => (measure.kind === "flows" ? estimate[measure.figure] : null)),
      ),
    };
  }
  if (first?.kind === "paired") {
    const rows = await read({ kind: "pairedSums", columns: first.columns });
    const sums = Array.from({ length: rows.length }, (_, row) => rows.values.map((column) => Number(column[row])));
    return {
      ...rows,
      values: measures.map((measure) =>
        sums.map((sum): Amount | null => (measure.kind === "paired" ? measure.derive(sum) : null)),
      ),
    };
  }
  return read({
    kind: "sums",
    columns: measures.flatMap((measure) => (measure.kind === "stored" ? measure.column : [])),
  });
}
