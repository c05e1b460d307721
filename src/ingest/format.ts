import type { ContentFile } from "./content/content-file.js";
import type { LoadBuilder } from "./load-builder.js";

export interface FormatReader {
  /** The chunk is valid only during the call. */
  push(chunk: Uint8Array): void;
  /**
   * An earlier load ended here. Counts what that load counted at its end, before the builder forgets it all. Only a
   * format that can grow by appending has this.
   */
  reachEarlierEnd?(): void;
  /** `cutShort` says that the compressed stream broke off. */
  finish(cutShort: boolean): void | Promise<void>;
}

export type Format =
  | { readonly kind: "stream"; open(load: LoadBuilder): FormatReader }
  /** Needs the content on disk: to seek in it, or to read it again. */
  | { readonly kind: "file"; readonly as?: "flows"; open(load: LoadBuilder, file: ContentFile): FormatReader };
