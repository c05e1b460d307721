import { type KeyboardEvent, useEffect, useMemo, useRef, useState } from "react";
import { isWithin } from "../mdx/names.js";
import { NewScenario } from "../scenarios/new-scenario.js";
import { announce } from "../state/notices.js";
import { navigate, useUrl } from "../state/url.js";
import { useMay } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { type Cursor, cursorAt, firstPlace, moved, type Place, placeOf } from "./cursor.js";
import { Grid } from "./grid.js";
import { type Hold, holdOf, holdsFrom, holdText } from "./holds.js";
import { Inspector, PolicyChoice } from "./inspector.js";
import { LikeSelect } from "./like-select.js";
import { Preview } from "./preview.js";
import type { Sheet } from "./sheet.js";
import { paramsOf, type Spec } from "./spec.js";
import { isSpread, obstacleTo } from "./typed-edit.js";
import { useEditing } from "./use-editing.js";

/** What a click or Enter on a heading makes of the pivot: a member opens or closes, and a measure sorts. */
function activated(sheet: Sheet, spec: Spec, { row, column }: Place): Spec | undefined {
  const first = firstPlace(sheet);
  const { members = [], measure } = sheet.columns[column] ?? {};
  if (row === -1 && measure) {
    const by = [...members, measure].map(({ uniqueName }) => uniqueName);
    const isSame = spec.sort?.by.join() === by.join();
    return { ...spec, sort: isSame && !spec.sort?.isDescending ? undefined : { by, isDescending: !isSame } };
  }
  const [field, member] =
    row < 0
      ? [sheet.spec.columns[row - first.row], members[row - first.row]]
      : [sheet.spec.rows[column - first.column], sheet.rows[row]?.[column - first.column]];
  const isOpen = field && member && sheet.heading(field, member).isOpen;
  if (member === undefined || isOpen === undefined) return undefined;
  return {
    ...spec,
    open: isOpen ? spec.open.filter((name) => !isWithin(name, member.uniqueName)) : [...spec.open, member.uniqueName],
  };
}

interface Props {
  /** May still be the one before, while `spec` is being answered. */
  readonly sheet: Sheet;
  readonly spec: Spec;
  readonly isBusy: boolean;
}

/** The grid, with its cursor and the edit that is typed there. */
export function Workbench({ sheet, spec, isBusy }: Props) {
  const holds = holdsFrom(useUrl().params);
  const mayPlan = useMay("plan");
  const grid = useRef<HTMLDivElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const [cursor, setCursor] = useState<Cursor>(() => cursorAt(sheet, { row: 0, column: 0 }));
  const place = useMemo(() => placeOf(sheet, cursor), [sheet, cursor]);
  const cell = sheet.cell(place.row, place.column);
  const obstacle = cell && obstacleTo(cell, mayPlan);
  const [editedKey, setEditedKey] = useState("");
  // What was typed for one cell must never land in another, as it could after a change of filter.
  const editing = useEditing(
    sheet.spec.cube.name,
    cell && holdText(holdOf(cell)) === editedKey && !obstacle ? cell : undefined,
    holds,
    () => grid.current?.focus(),
  );
  const isEditing = editing.target !== undefined;

  useEffect(() => {
    if (isEditing && !editing.needsScenario) input.current?.focus();
  }, [isEditing, editing.needsScenario]);

  const select = (next: Place) => {
    if (next.row !== place.row || next.column !== place.column) editing.stop();
    setCursor(cursorAt(sheet, next));
  };
  const startEditing = (text: string) => {
    if (cell === undefined || isEditing) return;
    if (obstacle) return announce("warning", obstacle);
    editing.stop();
    setCursor(cursorAt(sheet, place));
    setEditedKey(holdText(holdOf(cell)));
    editing.setText(text);
  };
  const cancel = () => {
    editing.stop();
    grid.current?.focus();
  };
  const activate = (at: Place) => {
    const next = activated(sheet, spec, at);
    if (next) navigate(paramsOf(next));
    else startEditing("");
  };
  const toggle = (hold: Hold) => {
    const others = holds.map(holdText).filter((text) => text !== holdText(hold));
    navigate({ hold: others.length < holds.length ? others : [...others, holdText(hold)] });
  };
  const onGridKey = (event: KeyboardEvent) => {
    const { key, altKey } = event;
    const hasControl = event.ctrlKey || event.metaKey;
    if (event.target !== event.currentTarget || (altKey && !hasControl)) return;
    const next = moved(place, key, hasControl);
    if (next) select(next);
    else if (hasControl) return;
    else if (["Enter", " ", "F2"].includes(key)) activate(place);
    else if (/^[\d+\-.=]$/.test(key)) startEditing(key);
    else if (/^h$/i.test(key) && cell && !obstacle && isSpread(cell)) toggle(holdOf(cell));
    else return;
    event.preventDefault();
  };

  const editor = isEditing && (
    <input
      ref={input}
      form="edit"
      aria-label="New value"
      aria-describedby="edit-preview"
      autoComplete="off"
      spellCheck={false}
      placeholder={cell?.formatted}
      value={editing.text}
      readOnly={editing.isPending}
      onChange={({ target }) => editing.setText(target.value)}
    />
  );
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: Escape comes up from the editor, or from the form beside it
    <div className="workbench" onKeyDown={({ key }) => key === "Escape" && isEditing && cancel()}>
      <Grid
        ref={grid}
        {...{ sheet, place, holds, editor, isBusy }}
        onSelect={select}
        onActivate={activate}
        onKeyDown={onGridKey}
      />
      <Inspector {...{ cell, obstacle, holds }} onEdit={() => startEditing("")} onToggle={toggle}>
        {editing.target && (
          <form
            id="edit"
            aria-label="Edit"
            onSubmit={(event) => {
              event.preventDefault();
              editing.apply();
            }}
          >
            {editing.models && (
              <LikeSelect
                models={editing.models}
                value={editing.like}
                hasOwn={editing.target.value !== null}
                onChange={editing.setLike}
              />
            )}
            {editing.like ? (
              <p className="note">
                That period's cells are copied here and scaled. A change such as +40% starts from its total.
              </p>
            ) : (
              isSpread(editing.target) && <PolicyChoice value={editing.policy} onChange={editing.setPolicy} />
            )}
            <div id="edit-preview">
              <Preview edit={editing.edit} unit={editing.target.measure.unit} />
            </div>
            <div className="row">
              <Button type="submit" kind="primary" aria-busy={editing.isPending}>
                Apply
              </Button>
              <Button onClick={cancel}>Cancel</Button>
            </div>
          </form>
        )}
      </Inspector>
      {editing.needsScenario && (
        <NewScenario
          reason="Actuals never change. Your edit goes into a scenario, which starts as a copy of them."
          onClose={() => editing.setNeedsScenario(false)}
        />
      )}
    </div>
  );
}
