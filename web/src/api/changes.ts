import { announce, announceFailure } from "../state/notices.js";
import { cache, refreshState } from "./cache.js";
import { call, scenarioPath } from "./client.js";
import type { ChangeReport, Edit, Scenario } from "./types.js";

let last: Promise<unknown> = Promise.resolve();

/** Changes take turns, and each names the version that the page shows, so that none lands on top of another's unseen. */
function change<Reply>(name: string, work: (scenario: Scenario) => Promise<Reply>): Promise<Reply> {
  const result = last.then(() => {
    const scenario = cache.getQueryData<Scenario[]>(["state", "scenarios"])?.find((each) => each.name === name);
    if (scenario === undefined) throw new Error(`The scenario ${name} has been deleted.`);
    return work(scenario).finally(refreshState);
  });
  last = result.catch(() => {});
  return result;
}

export function applyEdit(name: string, edit: Edit): Promise<ChangeReport> {
  return change(name, ({ version }) => call(scenarioPath(name, "edits"), { json: { edits: [edit], version } }));
}

const DONE = {
  undo: "Undid the last change.",
  redo: "Redid the change.",
  rebase: "The edits now rest on today's actuals.",
};

export function move(name: string, action: keyof typeof DONE): Promise<void> {
  return change(name, async ({ version, edits, canRedo }) => {
    if ((action === "undo" && edits === 0) || (action === "redo" && !canRedo))
      return announce("done", `There is nothing to ${action}.`);
    const { warnings = [] } = await call<{ warnings?: string[] }>(scenarioPath(name, action), { json: { version } });
    announce(warnings.length > 0 ? "warning" : "done", [DONE[action], ...warnings].join(" "));
  }).catch(announceFailure);
}
