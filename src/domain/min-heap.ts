/** A binary heap of integers, least key first. */
export class MinHeap {
  size = 0;
  private readonly items: Int32Array;
  private readonly keys: Float64Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
    this.keys = new Float64Array(capacity);
  }

  get leastKey(): number {
    return this.keys[0];
  }

  push(item: number, key: number): void {
    const { items, keys } = this;
    let place = this.size++;
    for (; place > 0 && keys[(place - 1) >> 1] > key; place = (place - 1) >> 1) {
      items[place] = items[(place - 1) >> 1];
      keys[place] = keys[(place - 1) >> 1];
    }
    items[place] = item;
    keys[place] = key;
  }

  pop(): number {
    const { items, keys } = this;
    const least = items[0];
    const size = --this.size;
    const key = keys[size];
    let place = 0;
    for (let child = 1; child < size; child = place * 2 + 1) {
      child += +(keys[child + 1] < keys[child]);
      if (keys[child] >= key) break;
      items[place] = items[child];
      keys[place] = keys[child];
      place = child;
    }
    items[place] = items[size];
    keys[place] = key;
    return least;
  }
}
