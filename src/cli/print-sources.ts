import type { LinkStatus, Progress } from "../capture/live-capture.js";
import type { SourceStatus } from "../capture/sources.js";
import { layOut, printable } from "../output/text-table.js";
import { tableOfRecords } from "../warehouse/encoding/tables.js";
import { type Format, print, timeShown } from "./print.js";

const COUNTS = ["packets", "received", "dropped", "ringFull"] as const;
const TITLES = ["Packets", "Received", "Dropped", "Ring full"];
const NO_LINK = { interface: null, packets: null, received: null, dropped: null, ringFull: null };

const countsOf = (link: Omit<LinkStatus, "interface">) => COUNTS.map((name) => link[name]?.toLocaleString("en") ?? "");

/** The reason is null for a capture that failed. */
export function printCapture(format: Format, { interfaces, loads }: Progress, reason: string | null): Promise<void> {
  return print(format, {
    json: { interfaces, loads, reason },
    rows: () => tableOfRecords(interfaces, ["interface", ...COUNTS]),
    text: () =>
      layOut(
        [["Interface", ...TITLES]],
        interfaces.map((link) => [link.interface, ...countsOf(link)]),
        (column) => column > 0,
      ),
  });
}

export function printSources(format: Format, json: SourceStatus | SourceStatus[]): Promise<void> {
  const sources = [json].flat();
  const rows = sources.flatMap((source) =>
    (source.interfaces.length > 0 ? source.interfaces : [NO_LINK]).map((link) => ({ ...source, ...link })),
  );
  const table = layOut(
    [["Source", "Status", "Since (UTC)", "Interface", "Loads", ...TITLES, "File"]],
    rows.map((row) => [
      row.id,
      row.status,
      timeShown(row.since),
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
