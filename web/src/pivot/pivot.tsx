import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Code, SquareTerminal } from "lucide-react";
import { useRef, useState } from "react";
import { useStamp } from "../api/answers.js";
import { call } from "../api/client.js";
import type { CellSet } from "../api/types.js";
import { UndoButtons } from "../scenarios/undo-buttons.js";
import { navigate, useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { Downloads } from "../ui/downloads.js";
import { counted } from "../ui/format.js";
import { Answered, Nothing } from "../ui/panel.js";
import { Sheet } from "./sheet.js";
import { Shelves } from "./shelves.js";
import { blankParams, paramsOf, type Spec, specFrom } from "./spec.js";
import { SHOWN, statementOf } from "./statement.js";
import { Workbench } from "./workbench.js";

function sizeOf({ rows, columns, isCut }: Sheet): string {
  const part = (axis: keyof typeof SHOWN, count: number) =>
    isCut[axis] ? `only the first ${SHOWN[axis].toLocaleString("en")} ${axis}` : counted(count, axis.slice(0, -1));
  const hint = isCut.rows || isCut.columns ? ". Totals and downloads cover them all; filter to see others" : "";
  return `Showing ${part("rows", rows.length)} and ${part("columns", columns.length)}${hint}. Times are in UTC.`;
}

function Switch({
  label,
  isOn,
  onChange,
}: {
  readonly label: string;
  readonly isOn: boolean;
  onChange(isOn: boolean): void;
}) {
  return (
    <label className="switch">
      <input type="checkbox" checked={isOn} onChange={({ target }) => onChange(target.checked)} />
      {label}
    </label>
  );
}

export function Pivot() {
  const { about, cubes, scenario } = useWorkspace();
  const spec = specFrom(useUrl().params, cubes);
  const [showsMdx, setShowsMdx] = useState(false);
  const isCompared = scenario !== undefined;
  const statement = statementOf(spec, { isCompared });
  // An edit does not sort the rows again, or the next value typed down a column would land in another.
  const view = JSON.stringify([statement, scenario?.name, about.lastLoad, about.revision]);
  const last = useRef<{ view: string; sheet: Sheet }>(undefined);
  const answer = useQuery({
    queryKey: ["answer", useStamp(), statement, paramsOf(spec)],
    async queryFn({ signal }) {
      const cellSet = (await call("POST /mdx", { statement, scenario: scenario?.name }, { signal })) as CellSet;
      const sheet = new Sheet(spec, isCompared, cellSet, last.current?.view === view ? last.current.sheet : undefined);
      last.current = { view, sheet };
      return sheet;
    },
    placeholderData: keepPreviousData,
    structuralSharing: false,
    gcTime: 30_000,
    staleTime: 30_000,
  });
  const change = (changes: Partial<Spec>) => navigate(paramsOf({ ...spec, ...changes }));
  const sheet = answer.data;
  return (
    <>
      <Shelves spec={spec} onChange={change} />
      <div className="toolbar">
        <Switch label="Totals" isOn={spec.hasTotals} onChange={(hasTotals) => change({ hasTotals })} />
        <Switch
          label="Empty periods"
          isOn={spec.hasEmptyPeriods}
          onChange={(hasEmptyPeriods) => change({ hasEmptyPeriods })}
        />
        <p className={`grows note ${sheet?.isCut.rows || sheet?.isCut.columns ? "warning" : ""}`}>
          {sheet && !answer.error && [sizeOf(sheet), ...sheet.notes].join(" ")}
        </p>
        <UndoButtons />
        <Button title="Back to the usual rows, columns and filters" onClick={() => navigate(blankParams())}>
          Reset view
        </Button>
        <Button icon={Code} aria-expanded={showsMdx} onClick={() => setShowsMdx(!showsMdx)}>
          MDX
        </Button>
        <Downloads
          language="mdx"
          statement={statementOf(spec, { isCompared, isWhole: true })}
          scenario={scenario?.name}
        />
      </div>
      {showsMdx && (
        <div className="panel statement">
          <textarea
            readOnly
            aria-label="The pivot's MDX"
            value={statement}
            rows={Math.min(8, statement.split("\n").length)}
          />
          <Button icon={SquareTerminal} onClick={() => navigate({ language: "mdx", mdx: statement }, "console")}>
            Open in the console
          </Button>
        </div>
      )}
      <Answered answer={answer}>
        {(shown) =>
          shown.rows.length * shown.columns.length === 0 ? (
            <Nothing>
              Nothing matches. Remove a filter, choose the other cube, or turn on empty periods to plan one.
            </Nothing>
          ) : (
            <Workbench sheet={shown} spec={spec} isBusy={answer.isPlaceholderData} />
          )
        }
      </Answered>
    </>
  );
}
