/** Numbers a load's timings, so that a cell's `client` can stand for one. Place 0 is left for the load's own use. */
export class Timings {
  readonly #timings = [0];
  readonly #places = new Map<number, number>();

  placeOf(timing: number): number {
    let place = this.#places.get(timing);
    if (place === undefined) {
      place = this.#timings.push(timing) - 1;
      this.#places.set(timing, place);
    }
    return place;
  }

  at(place: number): number {
    return this.#timings[place] ?? 0;
  }
}
