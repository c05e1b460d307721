import { CompressionType, compressionRegistry, DataType, RecordBatchReader, type Vector } from "apache-arrow";
import { decompress as unzstd } from "fzstd";
import { unlz4Whole } from "../../content/lz4.js";
import { FILE_MAGIC, streamIn } from "./arrow-file.js";
import { cellText } from "./cell-text.js";
import { typedTable, wholeFileFormat } from "./typed-table.js";

// Feather files are compressed by default.
compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: unlz4Whole });
compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => unzstd(bytes) });

function textReader(vector: Vector): (row: number) => string {
  const { type } = vector;
  const hasZone = DataType.isTimestamp(type) && Boolean(type.timezone);
  return (row) => {
    const value: unknown = vector.get(row);
    if (value === null) return "";
    if (DataType.isTimestamp(type) || DataType.isDate(type))
      return cellText(new Date(Math.floor(Number(value))), hasZone);
    return DataType.isDecimal(type) ? `${value}${type.scale > 0 ? `e-${type.scale}` : ""}` : cellText(value);
  };
}

export const arrow = wholeFileFormat("Arrow", async (content, loader) => {
  const isFile = FILE_MAGIC.equals(content.read(0, FILE_MAGIC.length));
  // The library keeps a stream's chunks.
  function* chunks() {
    for (const chunk of content.chunks()) yield chunk.slice();
  }
  const reader = RecordBatchReader.from(isFile ? streamIn(content) : chunks()).open();
  const table = typedTable(
    loader,
    reader.schema.fields.map(({ name }) => name),
  );
  const texts = reader.schema.fields.map(() => "");
  for (const batch of reader) {
    const readers = table.used.map((column) => ({ column, read: textReader(batch.getChildAt(column) as Vector) }));
    for (let row = 0; row < batch.numRows; row++) {
      for (const { column, read } of readers) texts[column] = read(row);
      table.add(texts);
    }
  }
});
