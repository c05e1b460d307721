import { planText } from "../../../src/allocation/plan-text.js";
import { useAnswer } from "../api/answers.js";
import type { AppliedEdit } from "../api/types.js";
import { labelOf } from "../mdx/names.js";
import { POLICIES } from "../pivot/typed-edit.js";
import { useWorkspace } from "../state/workspace.js";
import { counted, formatAmount, timeShown } from "../ui/format.js";
import { Answered, Panel } from "../ui/panel.js";

const ACTIONS = { create: "Created", edit: "Edited", undo: "Undid", redo: "Redid", rebase: "Rebased" };
const MOST_EDITS = 20;

function EditLine({ edit }: { readonly edit: AppliedEdit }) {
  const { cube, measure, members, value, policy, weight, hold, like, cells, before, after } = edit;
  const unit =
    useWorkspace()
      .cubes.find(({ name }) => name === cube)
      ?.measures.find(({ name }) => name === measure)?.unit ?? "number";
  const how = [
    edit.from && `from ${labelOf(edit.from)}`,
    like ? `like ${labelOf(like)}` : policy && POLICIES[policy].title.toLowerCase(),
    weight !== undefined && `by ${weight}`,
    hold && `${counted(hold.length, "tuple")} held`,
    counted(cells, "cell"),
  ];
  return (
    <p>
      {[measure, ...members.map(labelOf)].join(", ")}:{" "}
      <b>
        {formatAmount(before, unit)} → {formatAmount(after, unit)}
      </b>{" "}
      <span className="note">
        <code>{edit.kind ? planText(edit, labelOf, members.length > 0 ? "it" : undefined) : value}</code>{" "}
        {how.filter(Boolean).join(", ")}
      </span>
    </p>
  );
}

export function History({ name }: { readonly name: string }) {
  return (
    <Panel title="History" note="Newest first">
      <Answered answer={useAnswer("GET /scenarios/:name/log", { name })}>
        {(log) => (
          <table className="table history">
            <thead>
              <tr>
                <th className="number">Version</th>
                <th>When (UTC)</th>
                <th>Who</th>
                <th>Action</th>
                <th>What</th>
              </tr>
            </thead>
            <tbody>
              {log.toReversed().map(({ version, time, author, action, note, edits }) => (
                <tr key={version}>
                  <td className="number">{version}</td>
                  <td>{timeShown(time)}</td>
                  <td>{author}</td>
                  <td>{ACTIONS[action]}</td>
                  <td className="grows">
                    {edits.slice(0, MOST_EDITS).map((edit, i) => (
                      <EditLine key={i} edit={edit} />
                    ))}
                    {edits.length > MOST_EDITS && (
                      <p className="note">and {counted(edits.length - MOST_EDITS, "more edit")}</p>
                    )}
                    {note && <p className="note">“{note}”</p>}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        )}
      </Answered>
    </Panel>
  );
}
