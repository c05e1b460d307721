import { type RefObject, useEffect } from "react";
import type { Place } from "../api/types.js";

const LEAST_LINES = 7;

/** The server counts columns in code points, and a text area in UTF-16. */
function rangeAt(text: string, { line, column }: Place): [number, number] {
  const lines = text.split("\n");
  const start = [...lines.slice(0, line - 1), [...(lines[line - 1] ?? "")].slice(0, column - 1).join("")].join(
    "\n",
  ).length;
  return [start, start + (/^(\[[^\]\n]*\]|\w+|\S)/u.exec(text.slice(start))?.[0].length ?? 0)];
}

interface Props {
  readonly label: string;
  readonly text: string;
  readonly ref: RefObject<HTMLTextAreaElement | null>;
  /** Where the server found a mistake in this text. */
  readonly mistake: Place | undefined;
  onChange(text: string): void;
  onRun(): void;
}

/** A text area over a copy of its text, in which a mistake is marked. */
export function Editor({ label, text, ref, mistake, onChange, onRun }: Props) {
  const [start = text.length, end = start] = mistake ? rangeAt(text, mistake) : [];
  const lines = Math.max(LEAST_LINES, text.split("\n").length);
  useEffect(() => {
    if (mistake === undefined) return;
    ref.current?.focus();
    ref.current?.setSelectionRange(start, start);
    document.querySelector(".editor mark")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [mistake, start, ref]);
  return (
    <div className="editor">
      <pre className="numbers" aria-hidden>
        {Array.from({ length: lines }, (_, i) => i + 1).join("\n")}
      </pre>
      <div>
        <pre aria-hidden>
          {text.slice(0, start)}
          {mistake && <mark>{text.slice(start, end) || " "}</mark>}
          {text.slice(end)}{" "}
        </pre>
        <textarea
          ref={ref}
          aria-label={label}
          aria-invalid={mistake !== undefined}
          wrap="off"
          spellCheck={false}
          autoCapitalize="off"
          value={text}
          onChange={({ target }) => onChange(target.value)}
          onKeyDown={({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && onRun()}
        />
      </div>
    </div>
  );
}
