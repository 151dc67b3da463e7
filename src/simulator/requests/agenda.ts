/** Items by time, the earliest first. It keeps the times apart: a heap that calls a comparator takes twice as long. */
export class Agenda<Item> {
  readonly #times: number[] = [];
  readonly #items: Item[] = [];

  /** Infinity if there is no item. */
  get firstTime(): number {
    return this.#times.length > 0 ? this.#times[0]! : Infinity;
  }

  get first(): Item | undefined {
    return this.#items.length > 0 ? this.#items[0] : undefined;
  }

  add(time: number, item: Item): void {
    let place = this.#times.length;
    for (let parent = (place - 1) >> 1; place > 0 && this.#times[parent]! > time; parent = (place - 1) >> 1) {
      this.#put(place, this.#times[parent]!, this.#items[parent]!);
      place = parent;
    }
    this.#put(place, time, item);
  }

  /** There must be an item. */
  take(): Item {
    const times = this.#times;
    const first = this.#items[0]!;
    const time = times.pop()!;
    const item = this.#items.pop()!;
    if (times.length === 0) return first;
    let place = 0;
    for (let child = 1; child < times.length; child = 2 * place + 1) {
      if (child + 1 < times.length && times[child + 1]! < times[child]!) child++;
      if (times[child]! >= time) break;
      this.#put(place, times[child]!, this.#items[child]!);
      place = child;
    }
    this.#put(place, time, item);
    return first;
  }

  #put(place: number, time: number, item: Item): void {
    this.#times[place] = time;
    this.#items[place] = item;
  }
}
