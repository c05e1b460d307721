/** This module lies two folders below the root wherever it runs: in the source, compiled, and in the command's bundle. */
const ROOT = new URL("../../", import.meta.url);

export function packageFile(path: string): URL {
  return new URL(path, ROOT);
}
