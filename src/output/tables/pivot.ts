import { type CellSetMember, hierarchyOf, labelOf, pathOf } from "./member-labels.js";
import { type CellSetData, gridOf } from "./tabulate.js";
import { renderTable } from "./text-table.js";

type Position = readonly CellSetMember[];

function titleOf(member: CellSetMember, name: string): string {
  if (member.caption === member.name) return name;
  return member.level === "Port" ? `${name} ${member.caption}` : member.caption;
}

/** A heading for each member of each position. One that only repeats the heading before it is left blank. */
function headings(positions: readonly Position[], indents: boolean): string[][] {
  // For each hierarchy, the members shown above the current row that it may lie under.
  const open: string[][][] = [];
  return positions.map((position, i) => {
    const changed = position.findIndex((member, place) => member.uniqueName !== positions[i - 1]?.[place]?.uniqueName);
    return position.map((member, place) => {
      if (place < (changed < 0 ? position.length - 1 : changed)) return "";
      if (!indents) return titleOf(member, labelOf(member));
      const path = pathOf(member);
      const isAbove = (other: string[]) =>
        other.length < path.length && other.every((name, depth) => name === path[depth]);
      const above = place > changed ? [] : (open[place] ?? []).filter(isAbove);
      open[place] = [...above, path];
      return (
        "  ".repeat(above.length) +
        titleOf(member, above.at(-1)?.length === path.length - 1 ? member.name : labelOf(member))
      );
    });
  });
}

/** A cell set for the terminal, with a line of header for each hierarchy on the columns. */
export function toPivot(cellSet: CellSetData): string {
  if (cellSet.axes.length === 0) return renderTable([["Value"]], [[cellSet.cells[0]?.formatted ?? ""]], () => true);
  const { columns, rows } = gridOf(cellSet);
  if (rows.length === 0 || (columns.length === 0 && rows[0]?.length === 0)) return "(no cells)\n";
  const corner = (rows[0] ?? []).map(hierarchyOf);
  const columnHeadings = headings(columns, false);
  const height = columns[0]?.length ?? 1;
  const header = Array.from({ length: height }, (_, line) => [
    ...corner.map((name) => (line === height - 1 ? name : "")),
    ...columnHeadings.map((lines) => lines[line] ?? ""),
  ]);
  const body = headings(rows, true).map((labels, row) => [
    ...labels,
    ...cellSet.cells.slice(row * columns.length, (row + 1) * columns.length).map(({ formatted }) => formatted),
  ]);
  return renderTable(header, body, (column) => column >= corner.length);
}
