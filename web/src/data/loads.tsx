import { Trash2, TriangleAlert } from "lucide-react";
import { useState } from "react";
import { useAnswer } from "../api/answers.js";
import { refreshState } from "../api/cache.js";
import { call } from "../api/client.js";
import type { Load } from "../api/types.js";
import { useMay, useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { FormDialog } from "../ui/dialog.js";
import { formatAmount, inFull, listed, timeShown } from "../ui/format.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

const PAGE = 100;

function RemoveDialog({ load: { id, name }, onClose }: { readonly load: Load; onClose(): void }) {
  const affected = useWorkspace().scenarios.filter(({ lastLoad }) => lastLoad >= id);
  const remove = () => call("DELETE /loads/:id", { id, rebase: affected.length > 0 }).finally(refreshState);
  return (
    <FormDialog title={`Remove load ${id}?`} action="Remove" isDangerous onSubmit={remove} onClose={onClose}>
      <p>Every answer will be as if {name} had never been loaded.</p>
      {affected.length > 0 && (
        <p>
          These scenarios see it, and will be rebased on what remains: {affected.map((each) => each.name).join(", ")}.
        </p>
      )}
    </FormDialog>
  );
}

export function Loads() {
  const mayRemove = useMay("admin");
  const [shown, setShown] = useState(PAGE);
  const [removing, setRemoving] = useState<Load>();
  return (
    <Panel title="Loads" note="Newest first. Times are in UTC.">
      <Answered answer={useAnswer("GET /loads", { limit: shown + 1 }, { keepsPrevious: true })}>
        {(loads) =>
          loads.length === 0 ? (
            <Nothing>Nothing has been loaded yet.</Nothing>
          ) : (
            <>
              <table className="table loads">
                <thead>
                  <tr>
                    <th className="number">Load</th>
                    <th>File</th>
                    <th>Format</th>
                    <th>Sensor</th>
                    <th>Interfaces</th>
                    <th className="number">Packets</th>
                    <th className="number">Bytes</th>
                    <th className="number">Dropped</th>
                    <th>From</th>
                    <th>To</th>
                    {mayRemove && <td />}
                  </tr>
                </thead>
                <tbody>
                  {loads
                    .toReversed()
                    .slice(0, shown)
                    .map((load) => (
                      <tr key={load.id}>
                        <td className="number">{load.id}</td>
                        <th scope="row" className="grows">
                          {load.name}{" "}
                          {load.continues !== null && <span className="tag">continues load {load.continues}</span>}
                          {load.warnings.map((warning) => (
                            <p className="warning" key={warning}>
                              <TriangleAlert role="img" aria-label="Warning" /> {warning}
                            </p>
                          ))}
                        </th>
                        <td>{load.format}</td>
                        {[load.sensors, load.interfaces].map((names, column) => (
                          <td key={column === 0 ? "sensors" : "interfaces"} title={names.join(", ")}>
                            {listed(names, 3)}
                          </td>
                        ))}
                        <td className="number">{inFull(load.packets)}</td>
                        <td className="number">{formatAmount(Number(load.bytes), "bytes")}</td>
                        <td className="number">{inFull(load.dropped) || "–"}</td>
                        <td>{timeShown(load.from)}</td>
                        <td>{timeShown(load.to)}</td>
                        {mayRemove && (
                          <td className="action">
                            <Button
                              kind="quiet"
                              icon={Trash2}
                              label={`Remove load ${load.id}`}
                              onClick={() => setRemoving(load)}
                            />
                          </td>
                        )}
                      </tr>
                    ))}
                </tbody>
              </table>
              {shown < loads.length && <Button onClick={() => setShown(shown + PAGE)}>Show older loads</Button>}
            </>
          )
        }
      </Answered>
      {removing && <RemoveDialog load={removing} onClose={() => setRemoving(undefined)} />}
    </Panel>
  );
}
