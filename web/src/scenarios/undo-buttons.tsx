import { Redo2, Undo2 } from "lucide-react";
import { useEffect } from "react";
import { move } from "../api/changes.js";
import { useMay, useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";

const TEXT_FIELDS = "dialog *, .workbench:has(form) *, textarea, input:not([type=checkbox], [type=radio])";

/** While they are shown, the usual keys work too, except where they undo typing. */
export function UndoButtons() {
  const { scenario } = useWorkspace();
  const name = useMay("plan") ? scenario?.name : undefined;
  useEffect(() => {
    if (name === undefined) return;
    const onKeyDown = (event: KeyboardEvent) => {
      const key = event.key.toLowerCase();
      const isTyping = event.target instanceof Element && event.target.matches(TEXT_FIELDS);
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y") || isTyping) return;
      event.preventDefault();
      if (!event.repeat) move(name, key === "y" || event.shiftKey ? "redo" : "undo");
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [name]);
  if (name === undefined) return null;
  return (
    <>
      <Button
        icon={Undo2}
        label="Undo"
        aria-keyshortcuts="Control+Z"
        aria-disabled={scenario?.edits === 0}
        onClick={() => move(name, "undo")}
      />
      <Button
        icon={Redo2}
        label="Redo"
        aria-keyshortcuts="Control+Y"
        aria-disabled={!scenario?.canRedo}
        onClick={() => move(name, "redo")}
      />
    </>
  );
}
