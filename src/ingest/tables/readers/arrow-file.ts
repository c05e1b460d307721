// Arrow's file format, also called Feather: a magic word, a stream of messages, and a footer that says where each is.
import { Message } from "apache-arrow";
import { Footer } from "apache-arrow/ipc/metadata/file";
import { badInput } from "../../bad-input.js";
import type { ContentFile } from "../../content/content-file.js";

export const FILE_MAGIC = Buffer.from("ARROW1");
/** The footer's length, and the magic word again. */
const TAIL_BYTES = 4 + FILE_MAGIC.length;
/** Comes before a message's length, except in files from before 2020. */
const CONTINUATION = -1;

export const int32 = (value: number) => new Uint8Array(Int32Array.of(value).buffer);

type Read = (offset: number, length: number) => Uint8Array;

const int32At = (read: Read, offset: number) => Buffer.from(read(offset, 4)).readInt32LE();

/** The message at an offset, and how many bytes come before its body. */
export function messageAt(read: Read, offset: number): { message: Message; headerBytes: number } {
  const prefixBytes = int32At(read, offset) === CONTINUATION ? 8 : 4;
  const length = int32At(read, offset + prefixBytes - 4);
  return { message: Message.decode(read(offset + prefixBytes, length)), headerBytes: prefixBytes + length };
}

/** A file as the stream that it holds, a message at a time. The library seeks only in what it holds whole. */
export function* streamIn(file: ContentFile): Generator<Uint8Array> {
  const read: Read = (offset, length) => {
    if (offset < 0 || length < 0 || offset + length > file.size)
      throw badInput("the Arrow file is damaged: it points outside itself. Export it again.");
    return file.read(offset, offset + length);
  };
  if (!FILE_MAGIC.equals(read(file.size - FILE_MAGIC.length, FILE_MAGIC.length)))
    throw badInput("the Arrow file is cut short. Export it again.");
  const footerBytes = int32At(read, file.size - TAIL_BYTES);
  const footer = Footer.decode(read(file.size - TAIL_BYTES - footerBytes, footerBytes));
  // Some writers have the schema only in the footer, and dictionaries may follow the batches that use them.
  const schema = Message.encode(Message.from(footer.schema));
  yield Buffer.concat([int32(CONTINUATION), int32(schema.length), schema]);
  for (const { offset } of [...footer.dictionaryBatches(), ...footer.recordBatches()]) {
    const { message, headerBytes } = messageAt(read, offset);
    yield read(offset, headerBytes + message.bodyLength);
  }
}
