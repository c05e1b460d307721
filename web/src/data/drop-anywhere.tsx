import { Upload } from "lucide-react";
import { useEffect, useState } from "react";
import { announce } from "../state/notices.js";
import { navigate } from "../state/url.js";
import { useMay } from "../state/workspace.js";
import { addUploads } from "./uploads.js";

export const NEEDS_ADMIN = "Loading files needs a token with the role admin.";

/** Takes files that are dropped on any part of the page. */
export function DropAnywhere() {
  const mayLoad = useMay("admin");
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const on = (type: "dragover" | "dragleave" | "drop", act: (event: DragEvent) => void) =>
      addEventListener(
        type,
        (event) => {
          if (!event.dataTransfer?.types.includes("Files")) return;
          event.preventDefault();
          act(event);
        },
        { signal: listening.signal },
      );
    on("dragover", () => setOver(true));
    on("dragleave", ({ relatedTarget }) => relatedTarget === null && setOver(false));
    on("drop", ({ dataTransfer }) => {
      setOver(false);
      if (!mayLoad) return announce("warning", NEEDS_ADMIN);
      addUploads(dataTransfer?.files ?? []);
      navigate({}, "data");
    });
    return () => listening.abort();
  }, [mayLoad]);
  return (
    isOver && (
      <div className="drop-cover">
        <Upload aria-hidden />
        {mayLoad ? "Drop to load" : NEEDS_ADMIN}
      </div>
    )
  );
}
