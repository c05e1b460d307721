import { useRef, useState } from "react";
import { useMdx } from "../api/answers.js";
import { applyEdit } from "../api/changes.js";
import { call } from "../api/client.js";
import type { CellSet, Cube } from "../api/types.js";
import { announce } from "../state/notices.js";
import { useWorkspace } from "../state/workspace.js";
import { type Hold, holdOf, holdText, labelOfHold } from "./holds.js";
import { modelsIn, modelsStatement } from "./models.js";
import { reportText, withoutTuple } from "./preview.js";
import type { SheetCell } from "./sheet.js";
import { adviceOn, type CellInput, editOf, valueIn } from "./typed-edit.js";

/** What was typed for one cell must never land in another, as it could after a change of filter or scenario. */
interface PlacedInput extends CellInput {
  readonly cell: string;
  readonly scenario: string | undefined;
}

/** The edit that is being typed into a cell. Once applied it goes its own way, so that the next can be typed at once. */
export function useEditing(cube: Cube, cell: SheetCell | undefined, holds: readonly Hold[]) {
  const scenario = useWorkspace().scenario?.name;
  const [typed, setTyped] = useState<PlacedInput>();
  const [needsScenario, setNeedsScenario] = useState(false);
  const key = cell && holdText(holdOf(cell));
  const selected = useRef(key);
  selected.current = key;
  const input = typed?.cell === key && typed?.scenario === scenario ? typed : undefined;
  const target = input && cell;

  const statement = target && modelsStatement(cube, target);
  const { data } = useMdx(statement);
  const models = target && data && modelsIn(data, target);
  const needsModels = statement !== undefined && input?.like === undefined && target?.value === null;
  const like = input?.like ?? (needsModels ? models?.usual : "");
  const edit = input && target && like !== undefined ? editOf(cube.name, target, { ...input, like }, holds) : undefined;

  async function send(name: string, sent: PlacedInput, at: SheetCell): Promise<void> {
    // An edit that is ahead of this one may fill the period, so whether it is empty is asked in turn.
    const usual = async () =>
      needsModels ? modelsIn((await call("POST /mdx", { statement, scenario })) as CellSet, at).usual : "";
    try {
      const report = await applyEdit(name, async () =>
        editOf(cube.name, at, { ...sent, like: sent.like ?? (await usual()) }, holds),
      );
      const warnings = report.warnings.map(withoutTuple);
      announce(
        warnings.length > 0 ? "warning" : "done",
        [`${at.measure.name}: ${reportText(report, at.measure.unit)}.`, ...warnings].join(" "),
      );
    } catch (error) {
      const reason = adviceOn(sent.text) ?? withoutTuple(error instanceof Error ? error.message : `${error}`);
      announce("error", `${sent.text} was not applied to ${labelOfHold(holdOf(at))}. ${reason}`);
      if (selected.current === sent.cell) setTyped((newer) => newer ?? sent);
    }
  }

  return {
    input,
    target,
    like,
    models,
    edit,
    needsScenario,
    setNeedsScenario,
    start: (text: string) => key && setTyped({ cell: key, scenario, text, policy: "WEIGHTED_ALLOCATION" }),
    change: (changes: Partial<PlacedInput>) => setTyped((before) => before && { ...before, ...changes }),
    stop: () => setTyped(undefined),
    /** False if the input stays open. */
    apply(): boolean {
      if (input === undefined || target === undefined || valueIn(input.text) === undefined) return false;
      if (scenario === undefined) {
        setNeedsScenario(true);
        return false;
      }
      setTyped(undefined);
      send(scenario, input, target);
      return true;
    },
  };
}
