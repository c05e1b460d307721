import { Lock, LockOpen, Pencil, X } from "lucide-react";
import type { ReactNode } from "react";
import type { AllocationPolicy } from "../api/types.js";
import { dimensionOf, labelOf } from "../mdx/names.js";
import { Button } from "../ui/controls.js";
import { inFull } from "../ui/format.js";
import { FullestLinks } from "./fullest-links.js";
import { type Hold, holdOf, holdText, labelOfHold } from "./holds.js";
import { type SheetCell, signed } from "./sheet.js";
import { isSpread, POLICIES } from "./typed-edit.js";

const KEYS = [
  ["Arrows", "move"],
  ["Enter", "edit, expand or sort"],
  ["Esc", "cancel"],
  ["H", "hold"],
  ["Ctrl Z, Ctrl Y", "undo, redo"],
];

export function PolicyChoice({
  value,
  onChange,
}: {
  readonly value: AllocationPolicy;
  onChange(policy: AllocationPolicy): void;
}) {
  return (
    <fieldset className="policies">
      <legend>Spread it by</legend>
      {(Object.keys(POLICIES) as AllocationPolicy[]).map((policy) => (
        <label key={policy}>
          <input type="radio" name="policy" checked={policy === value} onChange={() => onChange(policy)} />
          <span>
            {POLICIES[policy].title}
            <small>{POLICIES[policy].effect}</small>
          </span>
        </label>
      ))}
    </fieldset>
  );
}

function Summary({ cell }: { readonly cell: SheetCell }) {
  const { measure, members, formatted, value, actual, difference, sumOver } = cell;
  return (
    <div className="summary">
      <h2>{measure.name}</h2>
      <p className="big">{formatted || "No value"}</p>
      {value !== null && <p className="note">{inFull(value)}</p>}
      <dl>
        {difference && (
          <>
            <dt>Actual</dt>
            <dd>{actual?.formatted || "none"}</dd>
            <dt>Difference</dt>
            <dd className="planned">{signed(difference)}</dd>
          </>
        )}
        {members.flatMap((name) => [
          <dt key={`${name} dimension`}>{dimensionOf(name)}</dt>,
          <dd key={name}>{labelOf(name)}</dd>,
        ])}
      </dl>
      {members.length === 0 && !sumOver && <p className="note">The total of everything.</p>}
    </div>
  );
}

interface InspectorProps {
  readonly cell: SheetCell | undefined;
  readonly obstacle: string | undefined;
  readonly holds: readonly Hold[];
  /** The form of the edit that is being typed. */
  readonly children: ReactNode;
  onEdit(): void;
  onToggle(hold: Hold): void;
}

export function Inspector({ cell, obstacle, holds, children, onEdit, onToggle }: InspectorProps) {
  const isHeld = cell !== undefined && holds.map(holdText).includes(holdText(holdOf(cell)));
  return (
    <aside className="panel inspector" aria-label="The selected cell">
      {cell ? <Summary cell={cell} /> : <p className="note">Select a value, and type a new one to plan with it.</p>}
      {children ||
        (cell &&
          (obstacle ? (
            <p className="note">{obstacle}</p>
          ) : (
            <div className="row">
              <Button icon={Pencil} onClick={onEdit}>
                Edit
              </Button>
              {isSpread(cell) && (
                <Button icon={isHeld ? LockOpen : Lock} onClick={() => onToggle(holdOf(cell))}>
                  {isHeld ? "Release" : "Hold"}
                </Button>
              )}
            </div>
          )))}
      {holds.length > 0 && (
        <section className="holds" aria-label="Held cells">
          <h3>Held while others are edited</h3>
          {holds.map((hold) => {
            const label = labelOfHold(hold);
            return (
              <p key={holdText(hold)}>
                <Lock aria-hidden />
                <span>{label}</span>
                <Button kind="quiet" icon={X} label={`Release ${label}`} onClick={() => onToggle(hold)} />
              </p>
            );
          })}
        </section>
      )}
      {cell && !children && <FullestLinks cell={cell} />}
      {!children && (
        <dl className="keys">
          {KEYS.flatMap(([keys, effect]) => [
            <dt key={keys}>
              <kbd>{keys}</kbd>
            </dt>,
            <dd key={effect}>{effect}</dd>,
          ])}
        </dl>
      )}
    </aside>
  );
}
