/** An item of a {@link LinkedList}. It can be in one list at a time. */
export interface Linked<Item> {
  previous: Item | undefined;
  next: Item | undefined;
}

/** A queue that any item can leave in constant time. The links are the items' own fields, so it allocates nothing. */
export class LinkedList<Item extends Linked<Item>> {
  first: Item | undefined = undefined;
  size = 0;
  #last: Item | undefined = undefined;

  add(item: Item): void {
    item.previous = this.#last;
    if (this.#last) this.#last.next = item;
    else this.first = item;
    this.#last = item;
    this.size++;
  }

  /** `item` must be in the list. */
  delete(item: Item): void {
    const { previous, next } = item;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    item.previous = item.next = undefined;
    this.size--;
  }

  toArray(): Item[] {
    const items: Item[] = [];
    for (let item = this.first; item; item = item.next) items.push(item);
    return items;
  }
}
