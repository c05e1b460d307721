import type { Output } from "../../api/index.js";
import { type Format, formatTime, print } from "../print.js";
import { tableOfRecords } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";

export function printTokens(format: Format, json: Output<"revokeToken"> | Output<"listTokens">): Promise<void> {
  const tokens = [json].flat();
  return print(format, {
    json,
    rows: () => tableOfRecords(tokens, ["name", "role", "createdAt", "revokedAt"]),
    text: () =>
      renderTable(
        [["Token", "Role", "Created (UTC)", "Revoked"]],
        tokens.map(({ name, role, createdAt, revokedAt }) => [
          name,
          role,
          formatTime(createdAt),
          formatTime(revokedAt),
        ]),
        () => false,
      ),
  });
}
