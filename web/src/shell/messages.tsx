import { CircleAlert, CircleCheck, RefreshCw, TriangleAlert, X } from "lucide-react";
import { move } from "../api/changes.js";
import { notice } from "../state/notices.js";
import { useMay, useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";

const ICONS = { done: CircleCheck, warning: TriangleAlert, error: CircleAlert };

export function Notices() {
  const current = notice.use();
  const Icon = ICONS[current?.kind ?? "done"];
  return (
    <aside className="notices" aria-live="polite" aria-label="Messages">
      {current && (
        <p className={current.kind}>
          <Icon aria-hidden />
          <span>{current.text}</span>
          <Button kind="quiet" icon={X} label="Dismiss" onClick={() => notice.set(undefined)} />
        </p>
      )}
    </aside>
  );
}

export function BehindBanner() {
  const { scenario } = useWorkspace();
  const mayPlan = useMay("plan");
  if (!scenario?.isBehind) return null;
  return (
    <p className="banner">
      <TriangleAlert aria-hidden />
      <span>
        Files have been loaded that “{scenario.name}” does not see, so it differs from the actuals by those too. A
        rebase runs its edits again on today's actuals.
      </span>
      {mayPlan && (
        <Button icon={RefreshCw} onClick={() => move(scenario.name, "rebase")}>
          Rebase
        </Button>
      )}
    </p>
  );
}
