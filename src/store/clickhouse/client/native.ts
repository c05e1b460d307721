// Rows to insert, in ClickHouse's Native format: counts, and then each column's name, type and little-endian values.
import { defined } from "../../../errors.js";
import type { Column } from "../../../ingest/load-writer.js";
import type { StoredValue } from "../../sql/engine.js";

export interface TableColumn {
  readonly name: string;
  readonly type: string;
}

/** A typed array must have the column's own layout. A number stands for that value in every row. */
export type Values = readonly StoredValue[] | Column | number;

const WORD = 2 ** 32;
const NARROW = {
  UInt8: Uint8Array,
  UInt16: Uint16Array,
  UInt32: Uint32Array,
  Int32: Int32Array,
  Float64: Float64Array,
};

const bytesOf = ({ buffer, byteOffset, BYTES_PER_ELEMENT }: Column | Int32Array, length: number) =>
  new Uint8Array(buffer, byteOffset, length * BYTES_PER_ELEMENT);

function count(value: number): Uint8Array {
  const bytes = [];
  for (let rest = value; bytes.length === 0 || rest > 0; rest >>>= 7) bytes.push((rest & 127) | (rest > 127 ? 128 : 0));
  return Uint8Array.from(bytes);
}

const text = (value: string) => [count(Buffer.byteLength(value)), Buffer.from(value)];

function wide(values: ArrayLike<StoredValue>, length: number): Uint8Array {
  const integers = new BigUint64Array(length);
  const words = new Uint32Array(integers.buffer);
  for (let row = 0; row < length; row++) {
    const value = values[row] ?? 0;
    if (typeof value !== "number") integers[row] = BigInt(value);
    else {
      words[2 * row] = value;
      words[2 * row + 1] = Math.floor(value / WORD);
    }
  }
  return bytesOf(integers, length);
}

function encode(type: string, values: Values, length: number): Uint8Array[] {
  const Narrow = NARROW[type as keyof typeof NARROW];
  if (typeof values === "number")
    return [
      bytesOf(Narrow ? new Narrow(length).fill(values) : new BigUint64Array(length).fill(BigInt(values)), length),
    ];
  if (ArrayBuffer.isView(values)) {
    if (values instanceof Float64Array && !Narrow) return [wide(values, length)];
    if (values.BYTES_PER_ELEMENT !== (Narrow?.BYTES_PER_ELEMENT ?? 8))
      throw new Error(`A column is not of the type ${type}`);
    return [bytesOf(values, length)];
  }
  const [, inner] = /^Nullable\((.*)\)$/.exec(type) ?? [];
  if (inner) return [Uint8Array.from(values, (value) => Number(value === null)), ...encode(inner, values, length)];
  if (type === "String") return [Buffer.concat(values.flatMap((value) => text(`${value}`)))];
  return [Narrow ? bytesOf(new Narrow(values.map(Number)), length) : wide(values, length)];
}

export function nativeBlock(columns: readonly TableColumn[], values: readonly Values[], length: number): Uint8Array[] {
  return [
    Buffer.concat([count(columns.length), count(length)]),
    ...columns.flatMap(({ name, type }, i) => [
      Buffer.concat([...text(name), ...text(type)]),
      ...encode(type, defined(values[i]), length),
    ]),
  ];
}

export const columnsOf = (rows: readonly (readonly StoredValue[])[]) =>
  (rows[0] ?? []).map((_, i) => rows.map((row) => row[i] ?? null));
