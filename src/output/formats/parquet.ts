import { ByteWriter, type ColumnSource, ParquetWriter, schemaFromColumnData } from "hyparquet-writer";
import type { SqlResult, SqlValue } from "../../store/sql-result.js";
import type { Encoder } from "./encoder.js";

const GROUP_ROWS = 100_000;

/** The types of the views' columns. */
const TYPES: Readonly<Record<string, ColumnSource["type"]>> = {
  TIMESTAMP: "TIMESTAMP",
  INTEGER: "INT32",
  BIGINT: "INT64",
  DOUBLE: "DOUBLE",
  VARCHAR: "STRING",
};

export class ParquetEncoder implements Encoder {
  readonly #bytes = new ByteWriter();
  #writer: ParquetWriter | undefined;
  #group: (ColumnSource & { data: SqlValue[] })[] = [];

  encode({ columns, rows }: SqlResult): Uint8Array {
    if (this.#writer === undefined) {
      this.#group = columns.map(({ name, type }) => ({ name, type: TYPES[type], nullable: true, data: [] }));
      this.#writer = new ParquetWriter({
        writer: this.#bytes,
        schema: schemaFromColumnData({ columnData: this.#group }),
      });
    }
    for (const { name, type, data } of this.#group) {
      for (const { [name]: value = null } of rows)
        data.push(type === "INT64" && typeof value === "number" ? BigInt(value) : value);
    }
    if (this.#rows >= GROUP_ROWS) this.#writeGroup();
    return this.#take();
  }

  finish(): Uint8Array {
    if (this.#rows > 0) this.#writeGroup();
    this.#writer?.finish();
    return this.#take();
  }

  get #rows(): number {
    return this.#group[0]?.data.length ?? 0;
  }

  #writeGroup(): void {
    this.#writer?.write({ columnData: this.#group, rowGroupSize: this.#rows });
    for (const { data } of this.#group) data.length = 0;
  }

  /** The writer keeps its offset in the file apart from its index in the buffer, so the buffer can be emptied. */
  #take(): Uint8Array {
    const bytes = new Uint8Array(this.#bytes.buffer.slice(0, this.#bytes.index));
    this.#bytes.index = 0;
    return bytes;
  }
}
