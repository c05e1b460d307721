import { useMutation } from "@tanstack/react-query";
import { Play, Square } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { refreshState } from "../api/cache.js";
import { ApiError, call } from "../api/client.js";
import { navigate, useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Button, Choice, optionIn } from "../ui/controls.js";
import { Downloads } from "../ui/downloads.js";
import { BOTH_SIDES, counted, maySumBothSides } from "../ui/format.js";
import { Nothing, Panel, Problem } from "../ui/panel.js";
import { Editor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { ResultTable, tableOf } from "./result-table.js";

const LANGUAGES = { sql: "SQL", mdx: "MDX" };
type Language = keyof typeof LANGUAGES;

interface Run {
  readonly language: Language;
  readonly statement: string;
  readonly scenario: string | undefined;
}

async function execute({ language, ...json }: Run, signal: AbortSignal) {
  const began = performance.now();
  const result = await call(`POST /${language}`, json, { signal }).catch((error) =>
    Promise.reject(signal.aborted ? new Error("Stopped.") : error),
  );
  const milliseconds = Math.round(performance.now() - began);
  if ("edits" in result) await refreshState();
  return {
    table: tableOf(result),
    milliseconds,
    notes: "axes" in result ? result.notes : undefined,
    warnings: "edits" in result ? result.warnings : undefined,
  };
}

/** A statement in the address is only shown. It may be an edit, so nothing runs until it is asked to. */
export function Console() {
  const { params } = useUrl();
  const workspace = useWorkspace();
  const scenario = workspace.scenario?.name;
  const language = optionIn(LANGUAGES, params.get("language"));
  const examples: Record<string, string> = EXAMPLES[language];
  const saved = params.get(language) ?? Object.values(examples)[0] ?? "";
  const [typed, setTyped] = useState<Readonly<Record<string, string>>>({});
  const text = typed[language + saved] ?? saved;
  const setText = (next: string) => setTyped({ ...typed, [language + saved]: next });
  const editor = useRef<HTMLTextAreaElement>(null);
  const running = useRef(new AbortController());
  useEffect(() => () => running.current.abort(), []);
  const {
    mutate,
    data,
    error,
    variables: ran,
    isPending,
    submittedAt,
  } = useMutation({
    mutationFn(run: Run) {
      running.current = new AbortController();
      return execute(run, running.current.signal);
    },
  });
  const run = () => {
    if (isPending) return;
    setTyped(Object.fromEntries(Object.entries(typed).filter(([key]) => !key.startsWith(language))));
    navigate({ [language]: text });
    mutate({ language, statement: text, scenario });
  };
  return (
    <>
      <div className="toolbar">
        <Choice
          label="Language"
          options={LANGUAGES}
          value={language}
          onChange={(next) => navigate({ language: next })}
        />
        <select aria-label="Examples" value="" onChange={({ target }) => setText(examples[target.value] ?? "")}>
          <option value="" hidden>
            Examples
          </option>
          {Object.keys(examples).map((title) => (
            <option key={title}>{title}</option>
          ))}
        </select>
        <p className="grows note">
          Runs on {scenario ? `the scenario “${scenario}”` : "the actuals"}. <kbd>Ctrl Enter</kbd> runs it too.
        </p>
        <Button
          kind="primary"
          icon={isPending ? Square : Play}
          onClick={isPending ? () => running.current.abort() : run}
        >
          {isPending ? "Stop" : "Run"}
        </Button>
      </div>
      <Editor
        ref={editor}
        label={`${LANGUAGES[language]} statement`}
        text={text}
        mistake={error instanceof ApiError && ran?.statement === text ? error.place : undefined}
        onChange={setText}
        onRun={run}
      />
      <Problem error={error} />
      {isPending && <div className="loading" role="status" aria-label="Running" />}
      {data && ran && (
        <Panel
          title={data.warnings ? "Applied" : "Result"}
          className="fills"
          note={[
            `${counted(data.table.count, "row")} in ${data.milliseconds.toLocaleString("en")} ms, on ${ran.scenario ?? "the actuals"}.`,
            ...(data.warnings ?? data.notes ?? []),
            ...(ran.language === "sql" && workspace.about.twoSidedSensors.length > 0 && maySumBothSides(ran.statement)
              ? [BOTH_SIDES]
              : []),
          ].join(" ")}
          tools={!data.warnings && <Downloads {...ran} />}
        >
          <ResultTable key={submittedAt} table={data.table} />
        </Panel>
      )}
      {!ran && (
        <Nothing>
          {language === "sql" ? (
            <p>
              One <code>SELECT</code> over the views <code>traffic</code> and <code>capture_counters</code>.
            </p>
          ) : (
            <p>
              A <code>SELECT</code>, <code>DRILLTHROUGH</code> or <code>UPDATE CUBE</code> on <code>[Traffic]</code> or{" "}
              <code>[Capture]</code>.
            </p>
          )}
        </Nothing>
      )}
    </>
  );
}
