import { useMdx } from "../api/answers.js";
import { bracketed, dimensionOf, linesOf, pathOf } from "../mdx/names.js";
import { LEVELS, periodTitle } from "../mdx/periods.js";
import type { SheetCell } from "./sheet.js";
import { periodIn } from "./typed-edit.js";

const MOST_PERIODS = 400;

export interface Model {
  readonly name: string;
  readonly total: string;
}

/** The other periods of the cell's level in which the same tuple has cells, newest first. */
export function useModels(cube: string, cell: Pick<SheetCell, "members" | "measure"> | undefined): Model[] | undefined {
  const own = pathOf((cell && periodIn(cell)) ?? "");
  const level = LEVELS[own.length - 1]?.name;
  const slicer = cell?.members.filter((name) => dimensionOf(name) !== "Time") ?? [];
  const { data } = useMdx(
    level &&
      `SELECT ${cell?.measure.uniqueName} ON 0, Tail(NonEmpty(${bracketed("Time", level)}.Members, {${cell?.measure.uniqueName}}), ${MOST_PERIODS}) ON 1
      FROM ${bracketed(cube)} WHERE (${["[Scenario].DefaultMember", ...slicer].join(", ")})`,
  );
  return (
    data &&
    linesOf(data)
      .map(({ member, cells }) => ({ name: member.name, total: cells[0]?.formatted ?? "" }))
      .filter(({ name }) => name !== own.at(-1))
      .reverse()
  );
}

interface Props {
  readonly models: readonly Model[];
  readonly value: string;
  /** Whether the cell has traffic of its own to start from. */
  readonly hasOwn: boolean;
  onChange(like: string): void;
}

export function LikeSelect({ models, value, hasOwn, onChange }: Props) {
  return (
    <label className="field">
      <span>Shaped like</span>
      <select value={value} onChange={({ target }) => onChange(target.value)}>
        {(hasOwn || models.length === 0) && (
          <option value="">{hasOwn ? "Its own traffic" : "No period has any traffic"}</option>
        )}
        {models.map(({ name, total }) => (
          <option key={name} value={name}>
            {periodTitle(name)} ({total})
          </option>
        ))}
      </select>
    </label>
  );
}
