/** Counts different lists from 0, as they come. It is several times as fast as a Map by their text. */
export class Numbering<Item> {
  count = 0;
  #root: Branch<Item>;

  /** All lists must be equally long. */
  add(list: readonly Item[]): number {
    if (list.length === 0) {
      this.count = 1;
      return 0;
    }
    this.#root ??= new Map();
    let branch = this.#root as Map<Item, Branch<Item>>;
    for (let i = 0; ; i++) {
      const item = list[i] as Item;
      let next = branch.get(item);
      if (next === undefined) {
        next = i === list.length - 1 ? this.count++ : new Map();
        branch.set(item, next);
      }
      if (typeof next === "number") return next;
      branch = next;
    }
  }

  find(list: readonly Item[]): number | undefined {
    if (list.length === 0) return this.count === 0 ? undefined : 0;
    let branch = this.#root;
    for (let i = 0; typeof branch === "object"; i++) branch = branch.get(list[i] as Item);
    return branch;
  }
}

type Branch<Item> = Map<Item, Branch<Item>> | number | undefined;
