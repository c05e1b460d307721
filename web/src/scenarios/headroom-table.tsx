import { Pencil, TriangleAlert } from "lucide-react";
import { useState } from "react";
import { judged } from "../../../src/coverage/fullest-month.js";
import { cache } from "../api/cache.js";
import { applyEdit } from "../api/changes.js";
import { call } from "../api/client.js";
import type { Headroom, HeadroomRow, LinkLoad } from "../api/types.js";
import { hrefTo, navigate } from "../state/url.js";
import { useMay, useWorkspace } from "../state/workspace.js";
import { Bar, Button } from "../ui/controls.js";
import { Field, FormDialog } from "../ui/dialog.js";
import { linkLabel } from "../ui/format.js";
import { Answered, Panel } from "../ui/panel.js";
import { basisShown, isByMonth, isOver, rateShown, useThreshold, utilizationShown } from "./headroom.js";

function CapacityDialog({ link, onClose }: { readonly link: HeadroomRow; onClose(): void }) {
  const { scenario } = useWorkspace();
  const [text, setText] = useState("");
  const save = async () => {
    if (scenario)
      return applyEdit(scenario.name, async () => ({ measure: "Capacity", members: [link.uniqueName], value: text }));
    await call("POST /capacities", { member: link.uniqueName, capacity: text });
    return cache.invalidateQueries({ queryKey: ["answer"] });
  };
  return (
    <FormDialog title={`Capacity of ${linkLabel(link)}`} action="Set capacity" onSubmit={save} onClose={onClose}>
      <p>
        {scenario
          ? `This changes it in “${scenario.name}” only.`
          : "This changes it in the actuals, and in every scenario that has not changed it."}
      </p>
      <Field label="Bits per second" value={text} onChange={setText} placeholder="10G" />
    </FormDialog>
  );
}

function LoadCells({
  of,
  period,
  threshold,
}: {
  readonly of: LinkLoad;
  readonly period: string;
  readonly threshold: number;
}) {
  const load = judged(of, period);
  const tone = isOver(load, threshold) ? "over" : "";
  return (
    <>
      <td className="number">
        {rateShown(load.p95)}
        <small className="note basis">{basisShown(load)}</small>
      </td>
      <td className="number">{rateShown(load.capacity)}</td>
      <td className={`utilization ${tone}`}>
        <div>
          <Bar share={load.utilization} tone={tone} />
          <b>{utilizationShown(load)}</b>
          {tone && <TriangleAlert role="img" aria-label="over the threshold" />}
        </div>
      </td>
    </>
  );
}

interface Props {
  readonly answer: { readonly data?: Headroom; readonly error: Error | null };
  readonly selected: string | undefined;
}

export function HeadroomTable({ answer, selected }: Props) {
  const threshold = useThreshold();
  const mayChange = useMay(useWorkspace().scenario ? "plan" : "admin");
  const [changing, setChanging] = useState<HeadroomRow>();
  const tools = (
    <label className="threshold">
      Mark above
      <input
        type="number"
        min={1}
        max={1000}
        defaultValue={threshold}
        onChange={({ target }) => navigate({ threshold: target.value || undefined })}
      />
      %
    </label>
  );
  return (
    <Panel title="Headroom" note="Fullest first. Pick a link to chart it." tools={tools}>
      <Answered answer={answer}>
        {({ links, scenario, period, baseline, warnings }) => {
          const titled = (name: string, own: string) => (isByMonth(own) ? `${name}, fullest month` : name);
          const sides = [titled("Actuals", baseline), ...(scenario === null ? [] : [titled(scenario, period)])];
          return (
            <>
              <table className="table headroom">
                <thead>
                  <tr>
                    <th rowSpan={2}>Link</th>
                    {sides.map((side) => (
                      <th key={side} colSpan={3} scope="colgroup" className="side">
                        {side}
                      </th>
                    ))}
                    {mayChange && <td rowSpan={2} />}
                  </tr>
                  <tr>
                    {sides.flatMap((side) =>
                      ["P95", "Capacity", "Utilization"].map((title) => (
                        <th key={side + title} className={title === "Utilization" ? "utilization" : "number"}>
                          {title}
                        </th>
                      )),
                    )}
                  </tr>
                </thead>
                <tbody>
                  {links.map((link) => (
                    <tr key={link.uniqueName} className={link.uniqueName === selected ? "selected" : ""}>
                      <th scope="row">
                        <a href={hrefTo({ link: link.uniqueName })} aria-current={link.uniqueName === selected}>
                          {linkLabel(link)}
                        </a>
                      </th>
                      <LoadCells of={link.actuals} period={baseline} threshold={threshold} />
                      {link.plan && <LoadCells of={link.plan} period={period} threshold={threshold} />}
                      {mayChange && (
                        <td className="action">
                          <Button
                            kind="quiet"
                            icon={Pencil}
                            label={`Set the capacity of ${linkLabel(link)}`}
                            onClick={() => setChanging(link)}
                          />
                        </td>
                      )}
                    </tr>
                  ))}
                </tbody>
              </table>
              {warnings.map((warning) => (
                <p className="warning caveat" key={warning}>
                  <TriangleAlert role="img" aria-label="Warning" /> {warning}
                </p>
              ))}
            </>
          );
        }}
      </Answered>
      {changing && <CapacityDialog link={changing} onClose={() => setChanging(undefined)} />}
    </Panel>
  );
}
