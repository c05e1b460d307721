import { useMdx } from "../api/answers.js";
import { linesOf, numberIn } from "../mdx/names.js";
import { periodMdx } from "../mdx/periods.js";
import { hostPivot } from "../pivot/spec.js";
import { hrefTo, navigate, useUrl } from "../state/url.js";
import { Bar, Choice, optionIn } from "../ui/controls.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

const ENDS = { Source: "Sources", Destination: "Destinations" };
const COUNT = 8;

export function Talkers({ period }: { readonly period: string }) {
  const end = optionIn(ENDS, useUrl().params.get("talkers"));
  const answer =
    useMdx(`WITH MEMBER [Measures].[Share] AS [Measures].[Bytes] / ([Measures].[Bytes], [${end}].[All]), FORMAT_STRING = "0.0%"
    SELECT {[Measures].[Bytes], [Measures].[Share]} ON 0, NON EMPTY TopCount([${end}].[Host].Members, ${COUNT}, [Measures].[Bytes]) ON 1
    FROM [Traffic] WHERE {${periodMdx(period)}}`);
  return (
    <Panel
      title="Top talkers"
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
                    <td className="number">{bytes?.formatted}</td>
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
