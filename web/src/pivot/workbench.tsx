import { type KeyboardEvent, useLayoutEffect, useMemo, useRef, useState } from "react";
import { isWithin } from "../mdx/names.js";
import { NewScenario } from "../scenarios/new-scenario.js";
import { announce } from "../state/notices.js";
import { navigate, useUrl } from "../state/url.js";
import { useMay } from "../state/workspace.js";

import { type Cursor, cursorAt, firstPlace, moved, type Place, placeOf } from "./cursor.js";
import { EditForm } from "./edit-form.js";
import { Grid } from "./grid.js";
import { type Hold, holdOf, holdsFrom, holdText } from "./holds.js";
import { Inspector } from "./inspector.js";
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
  const editing = useEditing(sheet.spec.cube, obstacle ? undefined : cell, holds);
  const isEditing = editing.target !== undefined;

  // The editor is made anew when its row or column moves.
  useLayoutEffect(() => {
    if (!isEditing || editing.needsScenario) return;
    input.current?.focus();
    input.current?.setSelectionRange(input.current.value.length, input.current.value.length);
  }, [isEditing, editing.needsScenario, place.row, place.column]);

  const select = (next: Place) => {
    if (next.row !== place.row || next.column !== place.column) editing.stop();
    setCursor(cursorAt(sheet, next));
  };
  const startEditing = (text: string) => {
    if (cell === undefined || isEditing) return;
    if (obstacle) return announce("warning", obstacle);
    setCursor(cursorAt(sheet, place));
    editing.start(text);
  };
  const cancel = () => {
    editing.stop();
    grid.current?.focus();
  };
  const apply = () => {
    const isApplied = editing.apply();
    if (isApplied) grid.current?.focus();
    return isApplied;
  };
  const activate = (at: Place) => {
    const next = activated(sheet, spec, at);
    if (next) navigate(paramsOf(next));
    else startEditing("");
  };
  const toggle = (hold: Hold) => {
    const others = holds.map(holdText).filter((text) => text !== holdText(hold));
    navigate({ hold: others.length < holds.length ? others : [...others, holdText(hold)] });
    (input.current ?? grid.current)?.focus();
  };
  const onGridKey = (event: KeyboardEvent) => {
    const { key, altKey } = event;
    const hasControl = event.ctrlKey || event.metaKey;
    if (event.target !== event.currentTarget || (altKey && !hasControl)) return;
    const next = moved(place, key, hasControl);
    if (next) select(next);
    else if (hasControl) return;
    else if (["Enter", " ", "F2"].includes(key)) activate(place);
    else if (/^h$/i.test(key)) {
      if (cell && !obstacle && isSpread(cell)) toggle(holdOf(cell));
    }
    // Any character starts the value, since one that was dropped would make it another number.
    else if ([...key].length === 1) startEditing(key);
    else return;
    event.preventDefault();
  };
  const onEditorKey = (event: KeyboardEvent) => {
    const next = /^Arrow(Up|Down)$/.test(event.key) && moved(place, event.key, false);
    if (!next) return;
    event.preventDefault();
    if (editing.input?.text === "") cancel();
    else if (!apply()) return;
    select(next);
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
      value={editing.input?.text}
      onChange={({ target }) => editing.change({ text: target.value })}
      onKeyDown={onEditorKey}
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
        {isEditing && <EditForm editing={editing} onApply={apply} onCancel={cancel} />}
      </Inspector>
      {editing.needsScenario && (
        <NewScenario
          reason="Actuals never change. Your edit goes into a scenario, which starts as a copy of them."
          onCreated={(scenario) => editing.change({ scenario })}
          onClose={() => editing.setNeedsScenario(false)}
        />
      )}
    </div>
  );
}
