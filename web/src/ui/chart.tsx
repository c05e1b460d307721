import { BarChart, HeatmapChart, LineChart } from "echarts/charts";
import { GridComponent, TooltipComponent, VisualMapContinuousComponent } from "echarts/components";
import { type ECharts, type EChartsCoreOption, init, use as register } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import { useEffect, useEffectEvent, useRef } from "react";

register([
  BarChart,
  LineChart,
  HeatmapChart,
  GridComponent,
  TooltipComponent,
  VisualMapContinuousComponent,
  CanvasRenderer,
]);

interface ChartProps {
  /** What a screen reader says instead. */
  readonly label: string;
  readonly option: EChartsCoreOption;
  /** Told which place on the horizontal axis was clicked. */
  onPick?(index: number): void;
}

export function Chart({ label, option, onPick }: ChartProps) {
  const element = useRef<HTMLDivElement>(null);
  const chart = useRef<ECharts>(undefined);
  const pick = useEffectEvent((index: number) => onPick?.(index));
  useEffect(() => {
    if (element.current === null) return;
    const own = init(element.current);
    chart.current = own;
    own.getZr().on("click", ({ offsetX: x, offsetY: y }) => {
      const [index] = own.containPixel("grid", [x, y]) ? own.convertFromPixel({ gridIndex: 0 }, [x, y]) : [];
      if (index !== undefined) pick(index);
    });
    const observer = new ResizeObserver(() => own.resize());
    observer.observe(element.current);
    return () => {
      observer.disconnect();
      own.dispose();
    };
  }, []);
  useEffect(() => {
    chart.current?.setOption({ animation: false, textStyle: { fontFamily: "Inter, sans-serif" }, ...option }, true);
  }, [option]);
  return (
    <div className="chart" role="img" aria-label={label}>
      <div ref={element} />
    </div>
  );
}
