import { GitBranch, Plus, RefreshCw, Trash2 } from "lucide-react";
import { useState } from "react";
import { refreshState } from "../api/cache.js";
import { move } from "../api/changes.js";
import { call } from "../api/client.js";
import { PeriodPicker, usePeriod } from "../shell/period-picker.js";
import { hrefTo, navigate, useUrl } from "../state/url.js";
import { useMay, useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { FormDialog } from "../ui/dialog.js";
import { counted } from "../ui/format.js";
import { Panel } from "../ui/panel.js";
import { Comparison } from "./comparison.js";
import { useHeadroom } from "./headroom.js";
import { HeadroomTable } from "./headroom-table.js";
import { History } from "./history.js";
import { NewScenario } from "./new-scenario.js";
import { UndoButtons } from "./undo-buttons.js";

function ScenarioList() {
  const { scenarios, scenario } = useWorkspace();
  const entry = (name: string | undefined, note: string, isBehind = false) => (
    <li key={name ?? ""}>
      <a href={hrefTo({ scenario: name, hold: undefined })} aria-current={name === scenario?.name}>
        <b>{name ?? "Actuals"}</b> {isBehind && <span className="tag warning">behind</span>}
        <small>{note}</small>
      </a>
    </li>
  );
  return (
    <ul className="scenario-list">
      {entry(undefined, "What was captured")}
      {scenarios.map(({ name, edits, from, isBehind }) =>
        entry(name, `${counted(edits, "edit")}${from ? `, from ${from}` : ""}`, isBehind),
      )}
    </ul>
  );
}

async function drop(name: string): Promise<void> {
  await call("DELETE /scenarios/:name", { name });
  navigate({ scenario: undefined, hold: undefined });
  await refreshState();
}

export function Scenarios() {
  const { scenario } = useWorkspace();
  const mayPlan = useMay("plan");
  const period = usePeriod();
  const headroom = useHeadroom(period);
  const wanted = useUrl().params.get("link");
  const links = headroom.data?.links;
  const link = links?.find(({ uniqueName }) => uniqueName === wanted) ?? links?.[0];
  const [dialog, setDialog] = useState<"new" | "branch" | "delete">();
  const close = () => setDialog(undefined);
  return (
    <div className="with-side">
      <Panel
        title="Scenarios"
        tools={
          mayPlan && (
            <Button icon={Plus} onClick={() => setDialog("new")}>
              New
            </Button>
          )
        }
      >
        <ScenarioList />
      </Panel>
      <div className="stack">
        <div className="toolbar">
          <p className="heading">{scenario?.name ?? "Actuals"}</p>
          <UndoButtons />
          {scenario && mayPlan && (
            <>
              <Button icon={GitBranch} onClick={() => setDialog("branch")}>
                Branch
              </Button>
              <Button
                icon={RefreshCw}
                title="Run its edits again on today's actuals"
                disabled={!scenario.isBehind}
                onClick={() => move(scenario.name, "rebase")}
              >
                Rebase
              </Button>
              <Button icon={Trash2} onClick={() => setDialog("delete")}>
                Delete
              </Button>
            </>
          )}
          <PeriodPicker />
        </div>
        <Comparison period={period} link={{ data: links && (link ?? null), error: headroom.error }} />
        <HeadroomTable answer={headroom} selected={link?.uniqueName} />
        {scenario && <History name={scenario.name} />}
      </div>
      {dialog === "new" && (
        <NewScenario
          reason="It starts as a copy of today's actuals. Then type new totals into it in the pivot."
          onClose={close}
        />
      )}
      {dialog === "branch" && (
        <NewScenario
          from={scenario?.name}
          reason="The branch starts with the same edits, and goes its own way from there."
          onClose={close}
        />
      )}
      {dialog === "delete" && scenario && (
        <FormDialog
          title={`Delete “${scenario.name}”?`}
          action="Delete"
          isDangerous
          onSubmit={() => drop(scenario.name)}
          onClose={close}
        >
          <p>It is deleted for everyone, with its history, and cannot be brought back.</p>
        </FormDialog>
      )}
    </div>
  );
}
