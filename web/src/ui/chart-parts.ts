import type { Unit } from "../../../src/cube/measures.js";
import { levelOf, periodTitle, tickOf } from "../mdx/periods.js";
import { useIsDark } from "../state/theme.js";
import { formatAmount } from "./format.js";

const LIGHT = {
  series: ["#4263eb", "#12b5a5", "#f59f00", "#ae3ec9", "#f06565", "#4dabf7", "#74b816"],
  other: "#9aa4b5",
  limit: "#d6333f",
  text: "#5a6578",
  line: "#e6e9f0",
  heat: ["#f6f8fd", "#c5d3fb", "#6b8af5", "#3b5bdb", "#1b2a75"],
};
const DARK: Palette = {
  series: ["#6c8cff", "#2dd4bf", "#fbbf24", "#d084f5", "#fb8383", "#7cc7ff", "#a3d94d"],
  other: "#6b7689",
  limit: "#ff7b84",
  text: "#9aa5b8",
  line: "#262d3b",
  heat: ["#181e2a", "#25346e", "#4263eb", "#7cc7ff", "#eaf6ff"],
};
export type Palette = typeof LIGHT;

export const usePalette = () => (useIsDark() ? DARK : LIGHT);

export interface TipLine {
  readonly color?: string;
  readonly name: string;
  readonly value: string;
}

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Built from nodes, since the library would take a string for HTML, and names are users' text. */
function tip(title: string, lines: readonly TipLine[]): HTMLElement {
  const rows = lines.map(({ color = "transparent", name, value }) => {
    const swatch = element("i");
    swatch.style.background = color;
    return element("div", swatch, element("span", name), element("b", value));
  });
  return element("div", element("strong", title), ...rows);
}

export function tooltip(trigger: "axis" | "item", describe: (index: number) => [title: string, lines: TipLine[]]) {
  type Pointed = { readonly dataIndex: number };
  return {
    trigger,
    className: "tip",
    confine: true,
    transitionDuration: 0,
    padding: 0,
    borderWidth: 0,
    backgroundColor: "transparent",
    formatter: (pointed: Pointed | Pointed[]) => tip(...describe([pointed].flat()[0]?.dataIndex ?? 0)),
  };
}

export function categoryAxis({ text, line }: Palette, data: readonly string[], axisLabel: object = {}) {
  return {
    type: "category",
    data,
    axisTick: { show: false },
    axisLine: { lineStyle: { color: line } },
    axisLabel: { color: text, fontSize: 11, hideOverlap: true, ...axisLabel },
  };
}

/** Steps between labels that fall on round times, or on the same day of the week. */
const LABEL_STEPS: Readonly<Record<string, readonly number[]>> = {
  Month: [1, 3, 6, 12],
  Day: [1, 2, 7, 14, 28],
  Hour: [1, 2, 3, 6, 12, 24, 48],
  Minute: [1, 2, 5, 10, 15, 30, 60],
};
const MOST_LABELS = 12;

/** The axes and the tooltip of a chart over time. */
export function overTime(
  palette: Palette,
  steps: readonly string[],
  unit: Unit,
  linesAt: (index: number) => TipLine[],
) {
  const every =
    LABEL_STEPS[levelOf(steps[0] ?? "")?.name ?? ""]?.find((each) => steps.length / each <= MOST_LABELS) ??
    Math.ceil(steps.length / MOST_LABELS);
  const round = Math.max(
    0,
    steps.findIndex((name) => /[T:]00$/.test(name)),
  );
  return {
    grid: { left: 4, right: 16, top: 12, bottom: 3, outerBoundsMode: "same", outerBoundsContain: "axisLabel" },
    xAxis: categoryAxis(palette, steps, {
      formatter: tickOf,
      interval: (index: number) => (index - round) % every === 0,
    }),
    yAxis: {
      type: "value",
      splitNumber: 4,
      splitLine: { lineStyle: { color: palette.line } },
      axisLabel: { color: palette.text, fontSize: 11, formatter: (value: number) => formatAmount(value, unit) },
    },
    tooltip: tooltip("axis", (index) => [`${periodTitle(steps[index] ?? "")} UTC`, linesAt(index)]),
  };
}
