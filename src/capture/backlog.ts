/** A rotating tool may compress a file once it has finished it. */
export const uncompressed = (path: string) => path.replace(/\.(gz|lz4|zst)$/, "");

/** The files of a watched folder that were seen to wait while the warehouse was away. Their tool may delete them meanwhile. */
export class Backlog {
  readonly #waiting = new Set<string>();
  readonly #lost = new Set<string>();

  add(paths: readonly string[]): void {
    for (const path of paths) this.#waiting.add(uncompressed(path));
  }

  settle(path: string): void {
    this.#waiting.delete(uncompressed(path));
  }

  /** Gives those that are no longer among these, each once. */
  takeLost(present: readonly string[]): string[] {
    if (this.#waiting.size === 0) return [];
    const remaining = new Set(present.map(uncompressed));
    // A ring of files uses its names again.
    for (const path of remaining) this.#lost.delete(path);
    const gone = [...this.#waiting].filter((path) => !remaining.has(path));
    for (const path of gone) this.#waiting.delete(path);
    return gone.filter((path) => this.#lost.size < this.#lost.add(path).size);
  }
}
