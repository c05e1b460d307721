import type { Sheet } from "./sheet.js";

/** A negative row is a line of the column headings, and a negative column one of the row headings. */
export interface Place {
  readonly row: number;
  readonly column: number;
}

/** A place that is found again by its members after the sheet has changed. */
export interface Cursor extends Place {
  readonly rowKey?: string;
  readonly columnKey?: string;
}

const PAGE_ROWS = 12;

export const firstPlace = ({ spec }: Sheet): Place => ({ row: -spec.columns.length - 1, column: -spec.rows.length });

function within(sheet: Sheet, { row, column }: Place): Place {
  const first = firstPlace(sheet);
  const clamp = (value: number, least: number, count: number) => Math.max(least, Math.min(value, count - 1));
  return { row: clamp(row, first.row, sheet.rows.length), column: clamp(column, first.column, sheet.columns.length) };
}

export function cursorAt(sheet: Sheet, wanted: Place): Cursor {
  const { row, column } = within(sheet, wanted);
  return {
    row,
    column,
    rowKey: row < 0 ? undefined : sheet.rowKey(row),
    columnKey: column < 0 ? undefined : sheet.columnKey(column),
  };
}

/** `isSame` is false where its members are gone, and the cursor has only kept its position. */
export function placeOf(sheet: Sheet, cursor: Cursor): Place & { readonly isSame: boolean } {
  const row = sheet.rows.findIndex((_, i) => sheet.rowKey(i) === cursor.rowKey);
  const column = sheet.columns.findIndex((_, i) => sheet.columnKey(i) === cursor.columnKey);
  return {
    ...within(sheet, { row: row < 0 ? cursor.row : row, column: column < 0 ? cursor.column : column }),
    isSame: row >= 0 && column >= 0,
  };
}

/** Where a key leads, if it moves the cursor. With Ctrl, an arrow goes to the edge of the values. */
export function moved({ row, column }: Place, key: string, isFar: boolean): Place | undefined {
  const moves: Record<string, Partial<Place>> = {
    ArrowUp: { row: isFar ? 0 : row - 1 },
    ArrowDown: { row: isFar ? Infinity : row + 1 },
    ArrowLeft: { column: isFar ? 0 : column - 1 },
    ArrowRight: { column: isFar ? Infinity : column + 1 },
    PageUp: { row: Math.max(0, row - PAGE_ROWS) },
    PageDown: { row: row + PAGE_ROWS },
    Home: isFar ? { row: 0, column: 0 } : { column: 0 },
    End: isFar ? { row: Infinity, column: Infinity } : { column: Infinity },
  };
  return moves[key] && { row, column, ...moves[key] };
}
