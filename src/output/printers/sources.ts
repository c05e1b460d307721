import type { Output } from "../../api/index.js";
import { type Format, formatTime, print } from "../print.js";
import { tableOfRecords } from "../tables/tables.js";
import { printable, renderTable } from "../tables/text-table.js";

type SourceStatus = Output<"source">;
type LinkStatus = SourceStatus["interfaces"][number];

const COUNTS = ["packets", "received", "dropped", "ringFull"] as const;
const TITLES = ["Packets", "Received", "Dropped", "Ring full"];
const NO_LINK = { interface: null, packets: null, received: null, dropped: null, ringFull: null };

const countsOf = (link: Omit<LinkStatus, "interface">) => COUNTS.map((name) => link[name]?.toLocaleString("en") ?? "");

/** The reason is null for a capture that failed. */
export function printCapture(
  format: Format,
  { interfaces, loads }: Pick<SourceStatus, "interfaces" | "loads">,
  reason: string | null,
): Promise<void> {
  return print(format, {
    json: { interfaces, loads, reason },
    rows: () => tableOfRecords(interfaces, ["interface", ...COUNTS]),
    text: () =>
      renderTable(
        [["Interface", ...TITLES]],
        interfaces.map((link) => [link.interface, ...countsOf(link)]),
        (column) => column > 0,
      ),
  });
}

const DATAGRAM_COUNTS = ["flows", "received", "dropped", "malformed", "refused"] as const;

/** The same for a collector. */
export function printCollection(
  format: Format,
  { interfaces, loads }: Pick<SourceStatus, "interfaces" | "loads">,
  reason: string | null,
): Promise<void> {
  const rows = interfaces.map((link) => ({ flows: null, malformed: null, refused: null, ...link }));
  return print(format, {
    json: { interfaces, loads, reason },
    rows: () => tableOfRecords(rows, ["interface", ...DATAGRAM_COUNTS]),
    text: () =>
      renderTable(
        [["Exporter or socket", "Flows", "Datagrams", "Dropped", "Malformed", "Refused"]],
        rows.map((row) => [row.interface, ...DATAGRAM_COUNTS.map((name) => row[name]?.toLocaleString("en") ?? "")]),
        (column) => column > 0,
      ),
  });
}

export function printSources(format: Format, json: SourceStatus | readonly SourceStatus[]): Promise<void> {
  const sources = [json].flat();
  const rows = sources.flatMap((source) =>
    (source.interfaces.length > 0 ? source.interfaces : [NO_LINK]).map((link) => ({ ...source, ...link })),
  );
  const table = renderTable(
    [["Source", "Status", "Since (UTC)", "Interface", "Loads", ...TITLES, "File"]],
    rows.map((row) => [
      row.id,
      row.status,
      formatTime(row.since),
      row.interface ?? "",
      `${row.loads}`,
      ...countsOf(row),
      row.file ?? "",
    ]),
    (column) => column > 3 && column < 9,
  );
  const reasons = sources.flatMap(({ id, reason }) => (reason === null ? [] : `${printable(`${id}: ${reason}`)}\n`));
  return print(format, {
    json,
    rows: () =>
      tableOfRecords(rows, ["id", "kind", "status", "since", "interface", "loads", ...COUNTS, "file", "reason"]),
    text: () => table + reasons.join(""),
  });
}
