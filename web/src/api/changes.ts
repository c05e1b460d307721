import { announce, announceFailure } from "../state/notices.js";
import { cache, refreshState } from "./cache.js";
import { call } from "./client.js";
import type { ChangeReport, Edit, Scenario } from "./types.js";

let last: Promise<unknown> = Promise.resolve();
let waiting = 0;

/**
 * Changes take turns, and each names the version that the page shows, so that none lands on top of another's unseen. One
 * that is refused takes those behind it along, since they were typed in the belief that it went through.
 */
function change<Reply>(name: string, work: (scenario: Scenario) => Promise<Reply>): Promise<Reply> {
  const ahead = waiting++ === 0 ? Promise.resolve() : last;
  const result = ahead
    .then(
      () => {
        const scenario = cache.getQueryData<Scenario[]>(["state", "scenarios"])?.find((each) => each.name === name);
        if (scenario === undefined) throw new Error(`The scenario ${name} has been deleted.`);
        return work(scenario).finally(refreshState);
      },
      (error: Error) => {
        const cause = error.cause instanceof Error ? error.cause : error;
        throw new Error(`A change before it was refused, and so was each one since: ${cause.message}`, { cause });
      },
    )
    .finally(() => waiting--);
  last = result;
  return result;
}

export function applyEdit(name: string, prepare: () => Promise<Edit | undefined>): Promise<ChangeReport> {
  return change(name, async ({ version }) =>
    call("POST /scenarios/:name/edits", { name, edits: [(await prepare()) ?? []].flat(), version }),
  );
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
    const { warnings = [] }: Scenario & { warnings?: readonly string[] } = await call(
      `POST /scenarios/:name/${action}`,
      { name, version },
    );
    announce(warnings.length > 0 ? "warning" : "done", [DONE[action], ...warnings].join(" "));
  }).catch(announceFailure);
}
