import { messageOf, WirecubeError } from "../../../errors.js";
import { badInput } from "../../bad-input.js";
import type { ContentFile } from "../../content/content-file.js";
import type { Format } from "../../format.js";
import { ReadAgain } from "../../inferred.js";
import { columnsOf, EXPECTED_HEADER } from "../layouts/index.js";
import { TableLoader } from "../table-loader.js";
import { Fields } from "../values/fields.js";

/** A format that a library reads from the whole file, once it has been hashed. */
export function wholeFileFormat(
  container: string,
  read: (file: ContentFile, loader: TableLoader) => Promise<void>,
): Format {
  return {
    kind: "file",
    open: (load, file) => ({
      push() {},
      async finish() {
        const loader = new TableLoader(load, new Fields("row"), container);
        try {
          await read(file, loader);
        } catch (error) {
          if (error instanceof WirecubeError || error instanceof ReadAgain) throw error;
          throw badInput(`the ${container} file cannot be read (${messageOf(error).split("\n")[0]}). Export it again.`);
        }
        await loader.finish("point");
      },
    }),
  };
}

/** A table with named columns and nothing but data in its rows. */
export interface TypedTable {
  /** The columns that are read. */
  readonly used: readonly number[];
  /** Counts the next row. Its texts are by column; the unused ones may be empty. */
  add(texts: readonly string[]): void;
}

export function typedTable(loader: TableLoader, header: readonly string[]): TypedTable {
  const columns = columnsOf(header);
  if (columns === undefined) throw badInput(`its columns are not known. ${EXPECTED_HEADER}`);
  const count = loader.bind(columns);
  let position = 0;
  return {
    used: [...new Set(columns.used)],
    add(texts) {
      loader.fields.assign(texts, ++position);
      loader.atRow(count);
    },
  };
}
