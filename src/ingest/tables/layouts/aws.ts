import { Columns, type Layout } from "./layout.js";

/** VPC flow logs. A row is one direction. */
export const AWS: Layout = {
  name: "AWS VPC",
  bytesOf: "ip",
  rows: "flows",
  signatures: [
    ["bytes", "status"],
    ["bytes", "interface", "time", "end"],
    ["bytes", "direction", "time", "end"],
  ],
  headers: {
    time: "start",
    end: "end",
    interface: "interface-id",
    direction: "flow-direction",
    protocol: "protocol",
    src: "srcaddr pkt-srcaddr",
    src_port: "srcport",
    dst: "dstaddr pkt-dstaddr",
    dst_port: "dstport",
    packets: "packets",
    bytes: "bytes",
    status: "log-status",
  },
};

const VERSION_2 =
  "version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status";
/** An export from CloudWatch has the time of its event first. */
const ROW_OF_VERSION_2 = /^(\d{4}-\S+ )?2 \S+ eni-\S+( \S+){9} (ACCEPT|REJECT|-) (OK|NODATA|SKIPDATA)$/;

/** Its text has spaces between the values. `line` is that of the header, or 0 for the default fields without one. */
export function awsHeader(text: string): { line: number; columns: Columns } | undefined {
  const lines = text.split(/\r\n|\r|\n/, 20).map((line) => line.trim());
  const at = lines.findIndex(Boolean);
  const first = lines[at] ?? "";
  const row = ROW_OF_VERSION_2.exec(first);
  const names = (row ? `${row[1] ? "delivered " : ""}${VERSION_2}` : first).split(" ");
  const columns = new Columns(AWS, names);
  const isHeader = names.every((name) => /^[a-z][a-z-]*$/.test(name)) && columns.has("bytes") && columns.has("time");
  return isHeader ? { line: row ? 0 : at + 1, columns } : undefined;
}

/** Its rows do not tell which fields they hold. */
export const isHeaderlessAws = (text: string) => /^[^\r\n]*\beni-[0-9a-f]+ /.test(text);
