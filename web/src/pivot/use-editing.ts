import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { applyEdit } from "../api/changes.js";
import type { AllocationPolicy, Edit } from "../api/types.js";
import { pathOf } from "../mdx/names.js";
import { announce } from "../state/notices.js";
import { useWorkspace } from "../state/workspace.js";
import type { Hold } from "./holds.js";
import { useModels } from "./like-select.js";
import { reportText, withoutTuple } from "./preview.js";
import type { SheetCell } from "./sheet.js";
import { editOf, isSpread, periodIn } from "./typed-edit.js";

/** The edit that is being typed into a cell, up to when it is applied. */
export function useEditing(cube: string, cell: SheetCell | undefined, holds: readonly Hold[], onApplied: () => void) {
  const { scenario } = useWorkspace();
  const [text, setText] = useState<string>();
  const [chosenLike, setLike] = useState("");
  const [policy, setPolicy] = useState<AllocationPolicy>("WEIGHTED_ALLOCATION");
  const [needsScenario, setNeedsScenario] = useState(false);
  const target = text === undefined ? undefined : cell;

  const models = useModels(cube, target && isSpread(target) ? target : undefined);
  const own = pathOf((target && periodIn(target)) ?? "").at(-1) ?? "";
  const nearest = models?.find(({ name }) => name < own) ?? models?.at(-1);
  const like = chosenLike || (target?.value === null ? (nearest?.name ?? "") : "");
  const edit = target && editOf(cube, target, { text: text ?? "", like }, policy, holds);

  const stop = () => {
    setText(undefined);
    setLike("");
  };
  const { mutate, isPending } = useMutation({
    mutationFn: async ({ name, edit, unit }: { name: string; edit: Edit; unit: SheetCell["measure"]["unit"] }) => {
      const report = await applyEdit(name, edit);
      const warnings = report.warnings.map(withoutTuple);
      announce(
        warnings.length > 0 ? "warning" : "done",
        [`${edit.measure}: ${reportText(report, unit)}.`, ...warnings].join(" "),
      );
    },
    onSuccess() {
      stop();
      onApplied();
    },
    onError: ({ message }) => announce("error", withoutTuple(message)),
  });
  const apply = () => {
    if (edit === undefined || target === undefined || isPending) return;
    if (scenario) mutate({ name: scenario.name, edit, unit: target.measure.unit });
    else setNeedsScenario(true);
  };
  return {
    target,
    text,
    setText,
    like,
    setLike,
    models,
    policy,
    setPolicy,
    edit,
    apply,
    stop,
    isPending,
    needsScenario,
    setNeedsScenario,
  };
}
