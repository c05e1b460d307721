import { MetadataVersion, type Schema } from "apache-arrow";
import { FileBlock, Footer } from "apache-arrow/ipc/metadata/file";
import { defined } from "../../errors.js";
import { FILE_MAGIC, int32, messageAt } from "../../ingest/tables/readers/arrow-file.js";
import type { SqlResult } from "../../store/sql-result.js";
import { ArrowEncoder } from "./arrow.js";
import type { Encoder } from "./encoder.js";

/** Messages start on multiples of eight bytes. */
const FILE_START = Buffer.concat([FILE_MAGIC], 8);

/** Arrow's IPC file format: the stream, then a footer with the schema and each batch's place. Only the places are kept. */
export class FeatherEncoder implements Encoder {
  readonly #stream = new ArrowEncoder();
  readonly #batches: FileBlock[] = [];
  #schema: Schema | undefined;
  #written = 0;

  encode(piece: SqlResult): Uint8Array {
    const start = this.#written === 0 ? FILE_START : new Uint8Array();
    const bytes = Buffer.concat([start, this.#stream.encode(piece)]);
    for (let at = start.length; at < bytes.length; ) {
      const { message, headerBytes } = messageAt((offset, length) => bytes.subarray(offset, offset + length), at);
      const { bodyLength } = message;
      if (message.isSchema()) this.#schema = message.header();
      else this.#batches.push(new FileBlock(headerBytes, bodyLength, this.#written + at));
      at += headerBytes + bodyLength;
    }
    this.#written += bytes.length;
    return bytes;
  }

  finish(): Uint8Array {
    const footer = Footer.encode(new Footer(defined(this.#schema), MetadataVersion.V5, this.#batches, []));
    return Buffer.concat([this.#stream.finish(), footer, int32(footer.length), FILE_MAGIC]);
  }
}
