import { useMemo } from "react";
import { useMdx } from "../api/answers.js";
import type { CellSet } from "../api/types.js";
import { bracketed, linesOf, numberIn, titleOf } from "../mdx/names.js";
import { periodMdx } from "../mdx/periods.js";
import { type Timeline, useTimeline } from "../mdx/timeline.js";
import { showPeriod } from "../shell/period-picker.js";
import { navigate, useUrl } from "../state/url.js";
import { Chart } from "../ui/chart.js";
import { overTime, usePalette } from "../ui/chart-parts.js";
import { Choice, optionIn } from "../ui/controls.js";
import { Legend } from "../ui/legend.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

const SERVICES = 7;
const CHOICES = { bytes: "Bytes", rate: "Rate", packets: "Packets" };
const MEASURES = {
  rate: { name: "Bits per Second", unit: "bitsPerSecond" },
  bytes: { name: "Bytes", unit: "bytes" },
  packets: { name: "Packets", unit: "count" },
} as const;
type Measure = (typeof MEASURES)[keyof typeof MEASURES];

/** The first column is the whole period. The rest is a row only if there are more services. */
function statementFor(period: string, { set }: Timeline, measure: Measure): string {
  const whole = `{${periodMdx(period)}}`;
  return `WITH MEMBER [Time].[All].[Whole] AS Aggregate(${whole})
    SET [Used] AS NonEmpty([Protocol].[Port].Members, ${whole} * {[Measures].[Packets]})
    SET [Top] AS TopCount([Used], ${SERVICES}, ([Time].[All].[Whole], [Measures].[${measure.unit === "count" ? "Packets" : "Bytes"}]))
    MEMBER [Protocol].[All].[Other services] AS [Protocol].[All] - Sum([Top]), SOLVE_ORDER = 1
    SELECT {[Time].[All].[Whole], ${set}} ON 0,
      {[Top], Head({[Protocol].[All].[Other services]}, IIf(Count([Used]) > ${SERVICES}, 1, 0))} ON 1
    FROM [Traffic] WHERE ${bracketed("Measures", measure.name)}`;
}

function Stack({
  cellSet,
  steps,
  measure,
}: {
  readonly cellSet: CellSet;
  readonly steps: readonly string[];
  readonly measure: Measure;
}) {
  const palette = usePalette();
  const { services, option } = useMemo(() => {
    const services = linesOf(cellSet).map(({ member, cells: [whole, ...cells] }, i) => {
      const { title, detail } = titleOf(member, i === SERVICES);
      return {
        name: detail ? `${title} (${detail})` : title,
        color: palette.series[i] ?? palette.other,
        value: whole?.formatted ?? "",
        cells,
      };
    });
    const linesAt = (index: number) =>
      services.map(({ cells, ...line }) => ({ ...line, value: cells[index]?.formatted || "–" }));
    const series = services.map(({ color, cells }) => ({
      type: "bar",
      stack: "all",
      color,
      barMaxWidth: 64,
      barCategoryGap: steps.length > 150 ? 0 : "18%",
      emphasis: { disabled: true },
      data: cells.map(numberIn),
    }));
    return { services, option: { ...overTime(palette, steps, measure.unit, linesAt), series } };
  }, [cellSet, steps, measure, palette]);
  return (
    <>
      <Chart
        label={`${measure.name} over time, stacked by service`}
        option={option}
        onPick={(index) => steps[index] && showPeriod(steps[index])}
      />
      <Legend items={services} />
    </>
  );
}

export function Traffic({ period }: { readonly period: string }) {
  const choice = optionIn(CHOICES, useUrl().params.get("chart"));
  const { data: timeline, error } = useTimeline(period);
  const answer = useMdx(timeline ? statementFor(period, timeline, MEASURES[choice]) : undefined);
  return (
    <Panel
      title="Traffic by service"
      className="wide"
      note={timeline ? `By ${timeline.stepName}. Click a bar to zoom in.` : undefined}
      tools={<Choice label="Measure" options={CHOICES} value={choice} onChange={(chart) => navigate({ chart })} />}
    >
      {timeline === null ? (
        <Nothing>There is no traffic in this period.</Nothing>
      ) : (
        <Answered answer={{ data: answer.data, error: error ?? answer.error }}>
          {(cellSet) => <Stack cellSet={cellSet} steps={timeline?.steps ?? []} measure={MEASURES[choice]} />}
        </Answered>
      )}
    </Panel>
  );
}
