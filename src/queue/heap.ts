/** An item that knows its place in the one heap that holds it; -1 while none does. */
export interface Placed {
  place: number;
}

/** A binary heap whose items can be taken out or reordered in place. */
export class Heap<Item extends Placed> {
  private readonly items: Item[] = [];

  constructor(private readonly before: (a: Item, b: Item) => boolean) {}

  get top(): Item | undefined {
    return this.items[0];
  }

  /** Adds an item, or moves one whose order has changed. */
  put(item: Item): void {
    if (item.place < 0) item.place = this.items.push(item) - 1;
    this.sift(item);
  }

  remove(item: Item): void {
    if (item.place < 0) return;
    const last = this.items.pop() as Item;
    if (last !== item) {
      last.place = item.place;
      this.sift(last);
    }
    item.place = -1;
  }

  private sift(item: Item): void {
    const { items, before } = this;
    let at = item.place;
    const moveHere = (other: Item): void => {
      items[at] = other;
      [other.place, at] = [at, other.place];
    };
    while (at > 0 && before(item, items[(at - 1) >> 1] as Item)) moveHere(items[(at - 1) >> 1] as Item);
    for (;;) {
      const left = items[2 * at + 1];
      const right = items[2 * at + 2];
      const child = left && right && before(right, left) ? right : left;
      if (!child || !before(child, item)) break;
      moveHere(child);
    }
    items[at] = item;
    item.place = at;
  }
}
