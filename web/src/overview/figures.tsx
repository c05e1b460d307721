import { judged } from "../../../src/coverage/fullest-month.js";
import { useMdx } from "../api/answers.js";
import { bracketed, setOf } from "../mdx/names.js";
import { periodMdx } from "../mdx/periods.js";
import { useHeadroom, utilizationShown } from "../scenarios/headroom.js";
import { Problem } from "../ui/panel.js";

const FIGURES = {
  Bytes: "Traffic",
  Packets: "Packets",
  "Bits per Second": "Mean rate",
  "P95 Bits per Second": "95th percentile",
  "Peak Bits per Second": "Peak",
};

export function Figures({ period }: { readonly period: string }) {
  const measures = setOf(Object.keys(FIGURES).map((name) => bracketed("Measures", name)));
  const { data, error } = useMdx(`SELECT ${measures} ON 0 FROM [Traffic] WHERE {${periodMdx(period)}}`);
  const headroom = useHeadroom(period).data;
  const [fullest] = headroom?.links ?? [];
  if (error) return <Problem error={error} />;
  return (
    <>
      <dl className="figures">
        {Object.values(FIGURES).map((title, i) => (
          <div className="panel" key={title}>
            <dt>{title}</dt>
            <dd>{data ? data.cells[i]?.formatted || "–" : "…"}</dd>
          </div>
        ))}
        <div className="panel">
          <dt>Fullest link</dt>
          <dd>
            {!headroom
              ? "…"
              : fullest
                ? utilizationShown(judged(fullest.plan ?? fullest.actuals, headroom.period))
                : "–"}
          </dd>
        </div>
      </dl>
      {data?.notes?.map((note) => (
        <p className="note" key={note}>
          {note}
        </p>
      ))}
    </>
  );
}
