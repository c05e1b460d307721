import {
  Bool,
  Float64,
  Int32,
  Int64,
  makeData,
  makeVector,
  Table,
  TimestampMillisecond,
  tableToIPC,
  Utf8,
  type Vector,
  vectorFromArray,
} from "apache-arrow";
import { defined, WirecubeError } from "../../errors.js";
import type { SqlColumn, SqlResult, SqlValue } from "../../store/sql-result.js";
import type { Encoder } from "./encoder.js";
import { valueText } from "./value-text.js";

interface Representation {
  readonly types: RegExp;
  holds?(value: SqlValue): boolean;
  vector(converted: <Value>(convert: (value: SqlValue) => Value) => (Value | null)[]): Vector;
}

/** Several times as fast as the library's builder, which encodes each text into an array of its own. */
function textVector(texts: readonly (string | null)[]): Vector {
  const valueOffsets = new Int32Array(texts.length + 1);
  const nullBitmap = new Uint8Array(Math.ceil(texts.length / 8));
  const data = Buffer.alloc(texts.reduce((size, text) => size + Buffer.byteLength(text ?? ""), 0));
  let end = 0;
  for (const [row, text] of texts.entries()) {
    if (text !== null) {
      end += data.write(text, end);
      nullBitmap[row >> 3] = (nullBitmap[row >> 3] ?? 0) | (1 << (row & 7));
    }
    valueOffsets[row + 1] = end;
  }
  return makeVector(makeData({ type: new Utf8(), length: texts.length, nullBitmap, valueOffsets, data }));
}

/** The first that can hold a column is used. So one that Arrow's own type could not hold exactly goes as text. */
const REPRESENTATIONS: readonly Representation[] = [
  { types: /^(U?TINYINT|U?SMALLINT|INTEGER)$/, vector: (converted) => vectorFromArray(converted(Number), new Int32()) },
  {
    types: /^(UINTEGER|U?BIGINT|U?HUGEINT)$/,
    holds: (value) => typeof value !== "bigint" || BigInt.asIntN(64, value) === value,
    vector: (converted) =>
      vectorFromArray(
        converted((value) => BigInt(value as number | bigint)),
        new Int64(),
      ),
  },
  { types: /^(DOUBLE|FLOAT|DECIMAL\(.*\))$/, vector: (converted) => vectorFromArray(converted(Number), new Float64()) },
  { types: /^BOOLEAN$/, vector: (converted) => vectorFromArray(converted(Boolean), new Bool()) },
  {
    types: /^(TIMESTAMP[\w ]*|DATE)$/,
    holds: (value) => value === null || value instanceof Date,
    vector: (converted) => vectorFromArray(converted(Number), new TimestampMillisecond("UTC")),
  },
  { types: /^/, vector: (converted) => textVector(converted(valueText)) },
];

function streamOf(names: readonly string[], vectors: readonly Vector[]): Uint8Array {
  // The table is built under stand-in names: as an object's keys, names such as "443" would change places.
  const table = new Table(Object.fromEntries(vectors.map((vector, i) => [`c${i}`, vector])));
  for (const { fields } of [table.schema, ...table.batches.map((batch) => batch.schema)]) {
    for (const [i, field] of fields.entries()) fields[i] = field.clone({ name: names[i], nullable: true });
  }
  return tableToIPC(table, "stream");
}

/** A stream is a schema, record batches and an end marker. Each message starts with a mark and its header's length. */
const END_OF_STREAM = Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0);

/** Arrow's IPC stream format. The first piece settles the columns' types. */
export class ArrowEncoder implements Encoder {
  readonly #chosen: Representation[] = [];
  #pieces = 0;

  encode({ columns, rows }: SqlResult): Uint8Array {
    const vectors = columns.map((column, i) =>
      this.#vector(
        column,
        i,
        rows.map((row) => row[column.name] ?? null),
      ),
    );
    const stream = streamOf(
      columns.map(({ name }) => name),
      vectors,
    );
    const schemaBytes = 8 + new DataView(stream.buffer, stream.byteOffset).getInt32(4, true);
    return stream.subarray(this.#pieces++ === 0 ? 0 : schemaBytes, -END_OF_STREAM.length);
  }

  finish(): Uint8Array {
    return END_OF_STREAM;
  }

  /** Readers need no end marker, so this is a message that is shorter than it claims to be. */
  spoil(message: string): Uint8Array {
    return Buffer.concat([Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 1), Buffer.from(`${message}\n`)]);
  }

  #vector({ name, type }: SqlColumn, index: number, values: readonly SqlValue[]): Vector {
    const fits = ({ types, holds }: Representation) => types.test(type) && (holds === undefined || values.every(holds));
    const chosen = this.#chosen[index] ?? defined(REPRESENTATIONS.find(fits));
    this.#chosen[index] = chosen;
    if (!fits(chosen)) {
      throw new WirecubeError(
        "invalid_query",
        `The column ${name} has a value that Arrow's type for its first rows cannot hold. Cast it to VARCHAR or DOUBLE.`,
      );
    }
    return chosen.vector((convert) => values.map((value) => (value === null ? null : convert(value))));
  }
}
