// biome-ignore-all lint/a11y/useSemanticElements: only the cells in view exist, placed freely, which a table does not allow
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid keeps the focus, and names its cell by aria-activedescendant
import { defaultRangeExtractor, type Range, useVirtualizer } from "@tanstack/react-virtual";
import { type KeyboardEvent, type ReactNode, type RefObject, useEffect } from "react";
import type { Member } from "../api/types.js";
import { firstPlace, type Place } from "./cursor.js";
import { HeadingLabel, MeasureLabel, Value } from "./grid-cells.js";
import { type Hold, isHeld } from "./holds.js";
import type { Sheet } from "./sheet.js";
import { levelNameOf } from "./spec.js";

const SIZES = { heading: 200, line: 30, row: 32, comparedRow: 42, column: 132, comparedColumn: 156 };

interface GridProps {
  readonly sheet: Sheet;
  readonly place: Place;
  readonly holds: readonly Hold[];
  readonly ref: RefObject<HTMLDivElement | null>;
  /** Shown in the cursor's cell while that is edited. */
  readonly editor: ReactNode;
  readonly isBusy: boolean;
  onSelect(place: Place): void;
  /** Expands, sorts or starts to edit. */
  onActivate(place: Place): void;
  onKeyDown(event: KeyboardEvent): void;
}

const idOf = ({ row, column }: Place) => `cell_${row}_${column}`;

/** Whether the members up to a depth are those of the position before. */
const repeats = (own: readonly Member[], before: readonly Member[] | undefined, depth: number) =>
  own.slice(0, depth + 1).every(({ uniqueName }, i) => uniqueName === before?.[i]?.uniqueName);

/** The cursor's row and column stay in the page when they are scrolled out of view, and so does its editor. */
const including = (index: number) => (range: Range) =>
  [...new Set([...defaultRangeExtractor(range), ...(index >= 0 && index < range.count ? [index] : [])])].sort(
    (a, b) => a - b,
  );

export function Grid({ sheet, place, holds, ref, editor, isBusy, onSelect, onActivate, onKeyDown }: GridProps) {
  const { spec, isCompared } = sheet;
  const first = firstPlace(sheet);
  const [left, top] = [-first.column * SIZES.heading, -first.row * SIZES.line];
  const [width, height] = isCompared ? [SIZES.comparedColumn, SIZES.comparedRow] : [SIZES.column, SIZES.row];
  const shared = { getScrollElement: () => ref.current };
  const rows = useVirtualizer({
    ...shared,
    count: sheet.rows.length,
    estimateSize: () => height,
    overscan: 8,
    paddingStart: top,
    scrollPaddingStart: top,
    rangeExtractor: including(place.row),
  });
  const columns = useVirtualizer({
    ...shared,
    horizontal: true,
    count: sheet.columns.length,
    estimateSize: () => width,
    overscan: 2,
    paddingStart: left,
    scrollPaddingStart: left,
    rangeExtractor: including(place.column),
  });
  // The virtualizers read the sizes again only when told to.
  useEffect(() => {
    rows.measure();
    columns.measure();
  }, [width, height]);
  const firstInView = {
    row: Math.ceil((rows.scrollOffset ?? 0) / height),
    column: Math.ceil((columns.scrollOffset ?? 0) / width),
  };
  useEffect(() => {
    if (place.row >= 0) rows.scrollToIndex(place.row);
    if (place.column >= 0) columns.scrollToIndex(place.column);
  }, [place.row, place.column, rows, columns]);

  const cellProps = (own: Place, className: string) => ({
    id: idOf(own),
    className: `cell ${className}`,
    "aria-colindex": own.column - first.column + 1,
    "aria-selected": own.row === place.row && own.column === place.column,
    style:
      own.column < 0
        ? { left: (own.column - first.column) * SIZES.heading, width: SIZES.heading }
        : { left: left + own.column * width, width },
    onMouseDown: () => onSelect(own),
    [own.row < 0 || own.column < 0 ? "onClick" : "onDoubleClick"]: () => onActivate(own),
  });
  const shownColumns = columns.getVirtualItems().flatMap(({ index }) => {
    const column = sheet.columns[index];
    const isTotal = spec.columns.some(
      (field, i) => column?.members[i] && sheet.heading(field, column.members[i]).isTotal,
    );
    return column ? { index, ...column, tone: isTotal ? "total" : "" } : [];
  });

  const headingLine = (row: number) => {
    const depth = row - first.row;
    const field = spec.columns[depth];
    return (
      <div role="row" key={row} aria-rowindex={depth + 1} className="line" style={{ height: SIZES.line }}>
        {spec.rows.map((own, i) => (
          <div
            role="columnheader"
            key={own.dimension.name}
            {...cellProps({ row, column: first.column + i }, "stuck corner")}
          >
            <span className={field ? "unseen" : "label"}>
              {own.depth > 1 && own.dimension.name !== levelNameOf(own)
                ? `${own.dimension.name} › ${levelNameOf(own)}`
                : own.dimension.name}
            </span>
          </div>
        ))}
        {shownColumns.map(({ index, members, measure }) => {
          const member = members[depth];
          if (field && member) {
            const heading = sheet.heading(field, member);
            const isRepeated = index > firstInView.column && repeats(members, sheet.columns[index - 1]?.members, depth);
            return (
              <div
                role="columnheader"
                key={index}
                aria-expanded={heading.isOpen}
                {...cellProps(
                  { row, column: index },
                  `member ${spec.measures.length > 1 || row < -2 ? "spans" : ""} ${isRepeated ? "" : "starts"} ${heading.indent > 0 ? "child" : ""}`,
                )}
              >
                <HeadingLabel heading={{ ...heading, indent: 0 }} isRepeated={isRepeated} />
              </div>
            );
          }
          const isSorted = spec.sort?.by.join() === [...members, measure].map(({ uniqueName }) => uniqueName).join();
          const order = isSorted ? (spec.sort?.isDescending ? "descending" : "ascending") : undefined;
          return (
            <div role="columnheader" key={index} aria-sort={order} {...cellProps({ row, column: index }, "measure")}>
              <MeasureLabel name={measure.name} order={order} />
            </div>
          );
        })}
      </div>
    );
  };

  const valueLine = (row: number) => {
    const members = sheet.rows[row] ?? [];
    const headings = spec.rows.flatMap((field, i) => (members[i] ? sheet.heading(field, members[i]) : []));
    const tone = headings.some(({ isTotal }) => isTotal) ? "total" : "";
    return (
      <div
        role="row"
        key={row}
        aria-rowindex={row - first.row + 1}
        className={`line placed ${tone}`}
        style={{ top: top + row * height, height }}
      >
        {headings.map((heading, depth) => (
          <div
            role="rowheader"
            key={heading.member.uniqueName}
            aria-expanded={heading.isOpen}
            {...cellProps({ row, column: first.column + depth }, "stuck")}
          >
            <HeadingLabel
              heading={heading}
              isRepeated={row > firstInView.row && repeats(members, sheet.rows[row - 1], depth)}
            />
          </div>
        ))}
        {shownColumns.map(({ index, tone }) => {
          const cell = sheet.cell(row, index);
          if (cell === undefined) return null;
          const held = isHeld(holds, cell);
          const props = cellProps(
            { row, column: index },
            `${tone} ${cell.difference ? "changed" : ""} ${held ? "held" : ""}`,
          );
          return (
            <div
              role="gridcell"
              key={index}
              aria-readonly={!cell.measure.writable || cell.sumOver !== undefined}
              {...props}
            >
              {(props["aria-selected"] && editor) || <Value cell={cell} isHeld={held} />}
            </div>
          );
        })}
      </div>
    );
  };

  return (
    <div
      ref={ref}
      role="grid"
      className={`grid ${columns.scrollOffset ? "scrolled" : ""}`}
      tabIndex={0}
      aria-label="Pivot"
      aria-busy={isBusy}
      aria-rowcount={sheet.rows.length - first.row}
      aria-colcount={sheet.columns.length - first.column}
      aria-activedescendant={idOf(place)}
      onKeyDown={onKeyDown}
    >
      <div
        className="canvas"
        style={{ width: left + sheet.columns.length * width, height: top + sheet.rows.length * height }}
      >
        <div role="rowgroup" className="head">
          {Array.from({ length: -first.row }, (_, i) => headingLine(first.row + i))}
        </div>
        {rows.getVirtualItems().map(({ index }) => valueLine(index))}
      </div>
    </div>
  );
}
