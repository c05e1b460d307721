import { ArrowLeftRight, ListFilter, X } from "lucide-react";
import { type MouseEvent, type ReactNode, useState } from "react";
import type { Dimension } from "../api/types.js";
import { dimensionOf, labelOf } from "../mdx/names.js";
import { navigate } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { MemberPicker } from "./member-picker.js";
import { blankParams, dimensionsOf, type Field, filtersOn, type Spec } from "./spec.js";

/** Where a dimension is most often wanted from. */
const USUAL_LEVELS = ["Month", "Interface", "Port", "Site"];

interface ShelfProps {
  readonly title: string;
  readonly choices: readonly string[];
  readonly children: ReactNode;
  onAdd(name: string): void;
}

function Shelf({ title, choices, children, onAdd }: ShelfProps) {
  return (
    <fieldset className="shelf">
      <legend>{title}</legend>
      {children}
      <select
        className="add"
        aria-label={`Add to ${title.toLowerCase()}`}
        value=""
        aria-disabled={choices.length === 0}
        onChange={({ target }) => onAdd(target.value)}
      >
        <option value="" hidden>
          + Add
        </option>
        {choices.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </fieldset>
  );
}

function Chip({
  name,
  children,
  onRemove,
}: {
  readonly name: string;
  readonly children: ReactNode;
  onRemove?(): void;
}) {
  const remove = ({ currentTarget }: MouseEvent) => {
    currentTarget.closest(".shelf")?.querySelector<HTMLElement>(".add")?.focus();
    onRemove?.();
  };
  return (
    <span className="chip">
      {children}
      {onRemove && <Button kind="quiet" icon={X} label={`Remove ${name}`} onClick={remove} />}
    </span>
  );
}

export function Shelves({ spec, onChange }: { readonly spec: Spec; onChange(changes: Partial<Spec>): void }) {
  const { cubes } = useWorkspace();
  const [filtering, setFiltering] = useState<Dimension>();
  const dimensions = dimensionsOf(spec.cube);
  const named = (name: string) => dimensions.find((each) => each.name === name);
  const without = (fields: readonly Field[], name: string) => fields.filter(({ dimension }) => dimension.name !== name);
  const elsewhere = (names: readonly string[], dimension: string) =>
    names.filter((name) => dimensionOf(name) !== dimension);

  const axisShelf = (axis: "rows" | "columns", title: string) => {
    const add = (name: string) => {
      const dimension = named(name);
      if (dimension === undefined) return;
      const depth = Math.max(1, 1 + dimension.levels.findIndex((level) => USUAL_LEVELS.includes(level.name)));
      const axes = { rows: without(spec.rows, name), columns: without(spec.columns, name) };
      // Periods are looked for in their own order.
      onChange({
        ...axes,
        [axis]: [...axes[axis], { dimension, depth }],
        sort: name === "Time" ? undefined : spec.sort,
      });
    };
    const choices = dimensions
      .filter((each) => !spec[axis].some(({ dimension }) => dimension === each))
      .map(({ name }) => name);
    return (
      <Shelf title={title} choices={choices} onAdd={add}>
        {spec[axis].map(({ dimension, depth }, i) => {
          const { name, levels } = dimension;
          const setDepth = (depth: number) =>
            onChange({ [axis]: spec[axis].with(i, { dimension, depth }), open: elsewhere(spec.open, name) });
          return (
            <Chip
              key={name}
              name={`${name} from ${axis}`}
              onRemove={() => onChange({ [axis]: without(spec[axis], name) })}
            >
              {name}
              {levels.length > 1 && (
                <select
                  aria-label={`Level of ${name}`}
                  value={depth}
                  onChange={({ target }) => setDepth(Number(target.value))}
                >
                  {levels.map((level, index) => (
                    <option key={level.name} value={index + 1}>
                      {level.name}
                    </option>
                  ))}
                </select>
              )}
              <Button
                kind="quiet"
                icon={ListFilter}
                label={`Search and filter ${name}`}
                onClick={() => setFiltering(dimension)}
              />
            </Chip>
          );
        })}
      </Shelf>
    );
  };

  const isFiltered = ({ name }: Dimension) => filtersOn(spec, name).length > 0;
  const unusedMeasures = spec.cube.measures.filter((measure) => !spec.measures.includes(measure));
  return (
    <div className="panel shelves">
      <label className="shelf">
        <span>Cube</span>
        <select
          value={spec.cube.name}
          onChange={({ target }) => navigate({ ...blankParams(target.value), hold: undefined })}
        >
          {cubes.map(({ name }) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      {axisShelf("rows", "Rows")}
      <Button
        kind="quiet"
        icon={ArrowLeftRight}
        label="Swap rows and columns"
        onClick={() => onChange({ rows: spec.columns, columns: spec.rows })}
      />
      {axisShelf("columns", "Columns")}
      <Shelf
        title="Measures"
        choices={unusedMeasures.map(({ name }) => name)}
        onAdd={(name) =>
          onChange({ measures: [...spec.measures, ...unusedMeasures.filter((each) => each.name === name)] })
        }
      >
        {spec.measures.map(({ name }, i) => (
          <Chip
            key={name}
            name={name}
            onRemove={
              spec.measures.length > 1 ? () => onChange({ measures: spec.measures.toSpliced(i, 1) }) : undefined
            }
          >
            {name}
          </Chip>
        ))}
      </Shelf>
      <Shelf
        title="Filters"
        choices={dimensions.filter((each) => !isFiltered(each)).map(({ name }) => name)}
        onAdd={(name) => setFiltering(named(name))}
      >
        {dimensions.filter(isFiltered).map((dimension) => {
          const [first = "", ...others] = filtersOn(spec, dimension.name);
          return (
            <Chip
              key={dimension.name}
              name={`the filter on ${dimension.name}`}
              onRemove={() => onChange({ filters: elsewhere(spec.filters, dimension.name) })}
            >
              <button type="button" aria-haspopup="dialog" onClick={() => setFiltering(dimension)}>
                {dimension.name}: <b>{labelOf(first)}</b>
                {others.length > 0 && ` and ${others.length} more`}
              </button>
            </Chip>
          );
        })}
      </Shelf>
      {filtering && (
        <MemberPicker
          cube={spec.cube.name}
          dimension={filtering}
          initial={filtersOn(spec, filtering.name)}
          onPick={(names) => onChange({ filters: [...elsewhere(spec.filters, filtering.name), ...names] })}
          onClose={() => setFiltering(undefined)}
        />
      )}
    </div>
  );
}
