import { Span } from './arrays';
import { scratchRecord, scratchSpan } from './thread';

/** A priority queue of integers: the largest key comes out first. */
@unmanaged
export class MaxHeap {
  size: i32;
  capacity: i32;
  keys: Span<f32>;
  values: Span<i32>;

  static create(capacity: i32): MaxHeap {
    const heap = scratchRecord<MaxHeap>();
    heap.size = 0;
    heap.capacity = capacity;
    heap.keys = scratchSpan<f32>(capacity + 1);
    heap.values = scratchSpan<i32>(capacity + 1);
    return heap;
  }

  @inline
  get topKey(): f32 {
    return this.keys[0];
  }

  push(key: f32, value: i32): void {
    assert(this.size < this.capacity && key >= -Infinity, 'the heap has room, and the key an order');
    this.rise(this.size++, key, value);
  }

  pop(): i32 {
    assert(this.size > 0, 'the heap is not empty');
    const keys = this.keys;
    const values = this.values;
    const top = values[0];
    const last = --this.size;
    // Sinking the hole all the way needs no unpredictable branch, and the last entry seldom rises far.
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      child += i32(keys[child + 1] > keys[child]);
      keys[hole] = keys[child];
      values[hole] = values[child];
      hole = child;
    }
    if (hole !== last) this.rise(hole, keys[last], values[last]);
    return top;
  }

  @inline
  private rise(hole: i32, key: f32, value: i32): void {
    const keys = this.keys;
    const values = this.values;
    while (hole > 0 && keys[(hole - 1) >> 1] < key) {
      const parent = (hole - 1) >> 1;
      keys[hole] = keys[parent];
      values[hole] = values[parent];
      hole = parent;
    }
    keys[hole] = key;
    values[hole] = value;
  }
}
