import { ChevronRight, X } from "lucide-react";
import { useState } from "react";
import { useAnswer } from "../api/answers.js";
import type { Dimension, Member, MemberPage } from "../api/types.js";
import { allOf, labelOf, titleOf } from "../mdx/names.js";
import { isPeriod, periodTitle, step, uniqueNameOf } from "../mdx/periods.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { Field, FormDialog } from "../ui/dialog.js";
import { Answered } from "../ui/panel.js";
import { useSettled } from "../ui/use-settled.js";

const PAGE = 200;
/** The calendar has too many of these to search. They are found under their day, or by their whole name. */
const UNSEARCHED = ["Hour", "Minute", "Second"];

type Listed = MemberPage["members"][number];

interface PickerActions {
  readonly chosen: readonly string[];
  onToggle(uniqueName: string): void;
  onEnter(member: Member): void;
}

function Option({ member, chosen, onToggle, onEnter }: PickerActions & { readonly member: Listed }) {
  const { title, detail } = titleOf(member);
  return (
    <li>
      <label>
        <input
          type="checkbox"
          checked={chosen.includes(member.uniqueName)}
          onChange={() => onToggle(member.uniqueName)}
        />
        {title} <small>{detail}</small>
      </label>
      {member.hasChildren && (
        <Button kind="quiet" icon={ChevronRight} label={`Look within ${title}`} onClick={() => onEnter(member)} />
      )}
    </li>
  );
}

interface ListProps extends PickerActions {
  readonly cube: string;
  readonly parent: string;
  readonly level?: string;
  readonly search?: string;
}

/** A year that has no data yet can be named all the same, to plan it. */
const periodToCome = (name: string): Listed => ({
  uniqueName: uniqueNameOf(name),
  name,
  caption: name,
  level: "",
  hasChildren: !name.includes("T"),
});

function List({ cube, parent, level, search, ...picking }: ListProps) {
  const scenario = useWorkspace().scenario?.name;
  const answer = useAnswer("GET /cubes/:cube/members", { cube, parent, level, search, scenario, limit: PAGE });
  return (
    <Answered answer={answer}>
      {({ members, total }) => {
        const lastYear = parent === allOf("Time") && !search ? members.at(-1)?.name : undefined;
        const listed = lastYear ? [...members, periodToCome(step(lastYear, 1))] : members;
        const count =
          total > members.length
            ? `the first ${members.length} of ${total.toLocaleString("en")}; type to narrow them`
            : total || "none";
        return (
          <>
            <h3>
              {level ?? members[0]?.level} <span className="note">{count}</span>
            </h3>
            <ul>
              {listed.map((member) => (
                <Option key={member.uniqueName} member={member} {...picking} />
              ))}
            </ul>
          </>
        );
      }}
    </Answered>
  );
}

interface Props {
  readonly cube: string;
  readonly dimension: Dimension;
  readonly initial: readonly string[];
  onPick(uniqueNames: readonly string[]): void;
  onClose(): void;
}

export function MemberPicker({ cube, dimension, initial, onPick, onClose }: Props) {
  const [chosen, setChosen] = useState(initial);
  const [trail, setTrail] = useState<readonly string[]>([allOf(dimension.name)]);
  const [typed, setTyped] = useState("");
  const search = useSettled(typed.trim());
  const onToggle = (name: string) =>
    setChosen(chosen.includes(name) ? chosen.filter((each) => each !== name) : [...chosen, name]);
  const onEnter = ({ uniqueName }: Member) => {
    setTrail([...(search ? trail.slice(0, 1) : trail), uniqueName]);
    setTyped("");
  };
  const picking = { chosen, onToggle, onEnter };
  const isNamedPeriod = dimension.name === "Time" && isPeriod(search) && !search.includes("..");
  return (
    <FormDialog
      title={`Filter by ${dimension.name}`}
      action="Apply filter"
      onSubmit={async () => onPick(chosen)}
      onClose={onClose}
    >
      <Field
        label="Search"
        value={typed}
        onChange={setTyped}
        isOptional
        placeholder="Any part of a name or an address"
      />
      {chosen.length > 0 && (
        <div className="row chosen">
          {chosen.map((name) => (
            <span className="chip" key={name}>
              {labelOf(name)}
              <Button kind="quiet" icon={X} label={`Leave out ${labelOf(name)}`} onClick={() => onToggle(name)} />
            </span>
          ))}
        </div>
      )}
      {!search && trail.length > 1 && (
        <nav className="row trail" aria-label="Parents">
          {trail.map((name, i) => (
            <Button
              key={name}
              kind="quiet"
              icon={i > 0 ? ChevronRight : undefined}
              onClick={() => setTrail(trail.slice(0, i + 1))}
            >
              {labelOf(name)}
            </Button>
          ))}
        </nav>
      )}
      <div className="members">
        {isNamedPeriod ? (
          <ul aria-label={periodTitle(search)}>
            <Option member={periodToCome(search)} {...picking} />
          </ul>
        ) : search ? (
          dimension.levels
            .filter(({ name }) => !UNSEARCHED.includes(name))
            .map(({ name }) => (
              <List key={name} cube={cube} parent={allOf(dimension.name)} level={name} search={search} {...picking} />
            ))
        ) : (
          <List cube={cube} parent={`${trail.at(-1)}`} {...picking} />
        )}
      </div>
    </FormDialog>
  );
}
