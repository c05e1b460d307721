import { TriangleAlert } from "lucide-react";
import type { Unit } from "../../../src/cube/measures.js";
import { useAnswer } from "../api/answers.js";
import type { ChangeReport, Edit } from "../api/types.js";
import { useWorkspace } from "../state/workspace.js";
import { capitalized, counted, formatAmount } from "../ui/format.js";
import { Problem } from "../ui/panel.js";
import { useSettled } from "../ui/use-settled.js";
import { adviceOn } from "./typed-edit.js";

/** The server names the tuple first, which the page shows already. */
export const withoutTuple = (message: string) => capitalized(message.replace(/^\(\[.*?\]\): /s, ""));

export function reportText({ edits: [edit] }: ChangeReport, unit: Unit): string {
  const { cells = 0, before = 0, after = 0 } = edit ?? {};
  const [from, to] = [formatAmount(before, unit), formatAmount(after, unit)];
  const unseen =
    from === to && before !== after ? ` (${after > before ? "+" : ""}${formatAmount(after - before, unit)})` : "";
  return `${from} → ${to}${unseen}, over ${counted(cells, "cell")}`;
}

/** What an edit would do, from a dry run. */
export function Preview({
  edit,
  typed,
  unit,
}: {
  readonly edit: Edit | undefined;
  readonly typed: string;
  readonly unit: Unit;
}) {
  const { scenario } = useWorkspace();
  const asked = JSON.stringify(edit ?? null);
  const isSettled = useSettled(asked) === asked;
  const { data, error } = useAnswer(
    "POST /scenarios/:name/edits",
    { name: scenario?.name ?? "", edits: edit ? [edit] : [], dryRun: true },
    { isEnabled: isSettled && edit !== undefined && scenario !== undefined },
  );
  const hint = !scenario
    ? "Actuals never change. Press Enter to start a scenario for this edit."
    : edit
      ? "Working it out…"
      : "Type a total such as 2.5TB, or a change such as +40%.";
  return (
    <div className="preview" role="status">
      {error ? (
        <Problem error={new Error(adviceOn(typed) ?? withoutTuple(error.message))} />
      ) : data ? (
        <b>{reportText(data, unit)}</b>
      ) : (
        <span className="note">{hint}</span>
      )}
      {data?.warnings.map((warning) => (
        <p className="warning" key={warning}>
          <TriangleAlert aria-hidden /> {withoutTuple(warning)}
        </p>
      ))}
    </div>
  );
}
