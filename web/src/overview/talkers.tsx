import { useMdx } from "../api/answers.js";
import { linesOf, numberIn, quoted } from "../mdx/names.js";
import { periodMdx } from "../mdx/periods.js";
import { hostPivot } from "../pivot/spec.js";
import { hrefTo, navigate, useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Bar, Choice, optionIn } from "../ui/controls.js";
import { formatAmount } from "../ui/format.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

const ENDS = { Source: "Sources", Destination: "Destinations" };
const COUNT = 8;

/** Counting once takes off half a host's bytes at most, so the top ones are looked for among these many. */
const CANDIDATES = 500;

/** A flow that crosses a sensor is in on one link and out on another, so the lesser of the two is taken off. */
function statementFor(end: string, period: string, twoSidedSensors: readonly string[]): string {
  const hosts = `[${end}].[Host].Members`;
  const sensors = twoSidedSensors.map((name) => `WHEN ${quoted(name)} THEN 1`).join(" ");
  // A scenario may lack these members, so none is named.
  const sets =
    sensors &&
    `SET [Routers] AS Filter([Interface].[Sensor].Members, CASE [Interface].CurrentMember.Name ${sensors} ELSE 0 END = 1)
    SET [Ways] AS Filter([Direction].[Direction].Members, [Direction].CurrentMember.Name <> "unknown")`;
  const twice =
    sensors && "- IIf([Ways].Count < 2, 0, Sum([Routers], Min([Ways], CoalesceEmpty([Measures].[Bytes], 0))))";
  const top = (set: string, count: number, measure: string) => `TopCount(${set}, ${count}, [Measures].[${measure}])`;
  const ranked = sensors ? top(top(hosts, CANDIDATES, "Bytes"), COUNT, "Once") : top(hosts, COUNT, "Bytes");
  return `WITH ${sets} MEMBER [Measures].[Once] AS IIf(IsEmpty([Measures].[Bytes]), NULL, [Measures].[Bytes] ${twice})
    MEMBER [Measures].[Share] AS [Measures].[Once] / ([Measures].[Once], [${end}].[All]), FORMAT_STRING = "0.0%"
    SELECT {[Measures].[Once], [Measures].[Share]} ON 0, NON EMPTY ${ranked} ON 1
    FROM [Traffic] WHERE {${periodMdx(period)}}`;
}

export function Talkers({ period }: { readonly period: string }) {
  const end = optionIn(ENDS, useUrl().params.get("talkers"));
  const { twoSidedSensors } = useWorkspace().about;
  const answer = useMdx(statementFor(end, period, twoSidedSensors));
  return (
    <Panel
      title="Top talkers"
      note={twoSidedSensors.length > 0 ? "Once per sensor" : undefined}
      tools={<Choice label="End" options={ENDS} value={end} onChange={(talkers) => navigate({ talkers })} />}
    >
      <Answered answer={answer}>
        {(cellSet) => {
          const hosts = linesOf(cellSet);
          if (hosts.length === 0) return <Nothing>There is no traffic in this period.</Nothing>;
          const most = numberIn(hosts[0]?.cells[0]) || 1;
          return (
            <table className="ranking">
              <thead className="unseen">
                <tr>
                  <th>Host</th>
                  <td />
                  <th>Bytes</th>
                  <th>Share</th>
                </tr>
              </thead>
              <tbody>
                {hosts.map(({ member, cells: [bytes, share] }) => (
                  <tr key={member.uniqueName}>
                    <th scope="row" title={member.name}>
                      <a href={hrefTo(hostPivot(member.uniqueName, period), "pivot")}>{member.name}</a>
                    </th>
                    <td className="grows">
                      <Bar share={(numberIn(bytes) ?? 0) / most} />
                    </td>
                    <td className="number">{formatAmount(numberIn(bytes) ?? 0, "bytes")}</td>
                    <td className="number note">{share?.formatted}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          );
        }}
      </Answered>
    </Panel>
  );
}
