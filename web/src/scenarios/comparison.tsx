import { useMemo } from "react";
import { linkLabel } from "../../../src/cube/units.js";
import { useMdx } from "../api/answers.js";
import type { CellSet, HeadroomRow } from "../api/types.js";
import { linesOf, numberIn } from "../mdx/names.js";
import { useTimeline } from "../mdx/timeline.js";
import { Chart } from "../ui/chart.js";
import { overTime, usePalette } from "../ui/chart-parts.js";
import { Legend } from "../ui/legend.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";
import { rateShown } from "./headroom.js";

function statementFor({ uniqueName, plan }: HeadroomRow, steps: string): string {
  return `WITH MEMBER [Measures].[Busiest] AS Max([Direction].[Direction].Members, [Measures].[P95 Bits per Second])
    SELECT ${steps} ON 0, {[Scenario].[Actuals]${plan ? ", [Scenario].DefaultMember" : ""}} * {[Measures].[Busiest], [Measures].[Capacity]} ON 1
    FROM [Traffic] WHERE ${uniqueName}`;
}

function Lines({
  cellSet,
  steps,
  link,
}: {
  readonly cellSet: CellSet;
  readonly steps: readonly string[];
  readonly link: HeadroomRow;
}) {
  const palette = usePalette();
  const { legend, option } = useMemo(() => {
    const lines = linesOf(cellSet);
    const rates = lines
      .filter((_, row) => row % 2 === 0)
      .map(({ member, cells }, i) => ({
        name: member.name,
        color: palette.series[2 * i],
        values: cells.map(numberIn),
        style: {
          areaStyle: { opacity: 0.12 * i },
          showSymbol: true,
          showAllSymbol: true,
          symbol: "circle",
          symbolSize: steps.length > 100 ? 2 : 5,
          z: 5 - i,
        },
        value: "",
      }));
    const [actual = [], planned = actual] = lines
      .filter((_, row) => row % 2 === 1)
      .map(({ cells }) => cells.map(numberIn));
    const limits = [
      { name: "Capacity", color: palette.limit, values: actual },
      { name: "Planned capacity", color: palette.series[3], values: `${planned}` === `${actual}` ? [] : planned },
    ]
      .filter(({ values }) => values.some((value) => value !== null))
      .map((line) => ({
        ...line,
        style: { step: "end", showSymbol: steps.length === 1, lineStyle: { type: "dashed", width: 1.5 } },
        value: rateShown(line.values.at(-1) ?? null),
      }));
    const legend = [...rates, ...limits];
    const linesAt = (index: number) =>
      legend.map(({ name, color, values }) => ({ name, color, value: rateShown(values[index] ?? null) }));
    const series = legend.map(({ color, values, style }) => ({
      type: "line",
      color,
      data: values,
      emphasis: { disabled: true },
      ...style,
    }));
    return { legend, option: { ...overTime(palette, steps, "bitsPerSecond", linesAt), series } };
  }, [cellSet, steps, palette]);
  return (
    <>
      <Chart label={`The rate of ${linkLabel(link)} over time, with its capacity`} option={option} />
      <Legend items={legend} />
    </>
  );
}

interface Props {
  readonly period: string;
  /** Null where there is no link. */
  readonly link: { readonly data?: HeadroomRow | null; readonly error: Error | null };
}

export function Comparison({ period, link: { data: link, error } }: Props) {
  const timeline = useTimeline(period, true);
  const answer = useMdx(link && timeline.data ? statementFor(link, timeline.data.set) : undefined);
  const title = `${link ? `${linkLabel(link)}: ` : ""}${link?.plan ? "plan against actuals" : "rate against capacity"}`;
  return (
    <Panel
      title={title}
      className="comparison"
      note={timeline.data ? `P95 of the busier direction, by ${timeline.data.stepName}` : undefined}
    >
      {link === null || timeline.data === null ? (
        <Nothing>There is no traffic in this period.</Nothing>
      ) : (
        <Answered answer={{ data: answer.data, error: error ?? timeline.error ?? answer.error }}>
          {(cellSet) => link && <Lines cellSet={cellSet} steps={timeline.data?.steps ?? []} link={link} />}
        </Answered>
      )}
    </Panel>
  );
}
