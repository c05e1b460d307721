import { parquetMetadataAsync, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { pastLimit } from "../../bad-input.js";
import { cellText } from "./cell-text.js";
import { typedTable, wholeFileFormat } from "./typed-table.js";

/** A row group is decoded whole. */
const MAX_GROUP_ROWS = 2 ** 21;
const MAX_GROUP_BYTES = 2 ** 29;

export const parquet = wholeFileFormat("Parquet", async (content, loader) => {
  const { size } = content;
  const file = {
    byteLength: size,
    slice: (start: number, end = size) => content.read(start, Math.min(end, size)).buffer,
  };
  const metadata = await parquetMetadataAsync(file);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const table = typedTable(
    loader,
    elements.map(({ name }) => name),
  );
  const hasZone = elements.map(({ logical_type: type, converted_type }) =>
    type?.type === "TIMESTAMP" ? type.isAdjustedToUTC : converted_type !== "DATE",
  );
  const columns = table.used.map((column) => elements[column]?.name ?? "");
  const texts = elements.map(() => "");

  let rowStart = 0;
  for (const group of metadata.row_groups) {
    if (group.num_rows > MAX_GROUP_ROWS || group.total_byte_size > MAX_GROUP_BYTES) {
      throw pastLimit("a row group is over 2 million rows or 512 MiB. Write the file again with smaller groups.");
    }
    const rowEnd = rowStart + Number(group.num_rows);
    let rows: unknown[][] = [];
    const onComplete = (read: unknown[][]) => {
      rows = read;
    };
    await parquetRead({ file, metadata, compressors, columns, rowStart, rowEnd, onComplete });
    for (const row of rows) {
      for (const [i, column] of table.used.entries()) texts[column] = cellText(row[i], hasZone[column]);
      table.add(texts);
    }
    rowStart = rowEnd;
  }
});
