import { useMdx } from "../api/answers.js";
import { labelOf, linesOf, numberIn } from "../mdx/names.js";
import { periodMdx } from "../mdx/periods.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

export function Drops({ period }: { readonly period: string }) {
  const answer = useMdx(`SELECT {[Measures].[Delivered], [Measures].[Dropped], [Measures].[Drop Rate]} ON 0,
    NON EMPTY Order([Interface].[Interface].Members, [Measures].[Dropped], BDESC) ON 1
    FROM [Capture] WHERE {${periodMdx(period)}}`);
  return (
    <Panel title="Capture drops" note="Packets that the capture lost">
      <Answered answer={answer}>
        {(cellSet) =>
          cellSet.cells.length === 0 ? (
            <Nothing>
              No drop counters were loaded for this period. They come with dumpcap's pcapng files, or from the closing
              lines of tcpdump.
            </Nothing>
          ) : (
            <table className="table">
              <thead>
                <tr>
                  <th>Interface</th>
                  <th className="number">Delivered</th>
                  <th className="number">Dropped</th>
                  <th className="number">Rate</th>
                </tr>
              </thead>
              <tbody>
                {linesOf(cellSet).map(({ member, cells: [delivered, dropped, rate] }) => (
                  <tr key={member.uniqueName}>
                    <th scope="row">{labelOf(member.uniqueName)}</th>
                    <td className="number">{delivered?.formatted || "–"}</td>
                    <td className="number">{dropped?.formatted || "–"}</td>
                    <td className={`number ${numberIn(dropped) ? "over" : ""}`}>{rate?.formatted || "–"}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          )
        }
      </Answered>
    </Panel>
  );
}
