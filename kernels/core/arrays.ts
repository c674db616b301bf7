/** A pointer to numbers, vectors or pointers. It knows no length and checks nothing. */
@unmanaged
export class Span<T> {
  [key: number]: T;

  @inline
  @operator('[]')
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + usize(index) * sizeof<T>());
  }

  @inline
  @operator('[]=')
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + usize(index) * sizeof<T>(), value);
  }

  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(changetype<usize>(this) + usize(index) * sizeof<T>());
  }

  /** Sixteen bytes from `index` on: four floats. */
  @inline
  lanes(index: i32): v128 {
    return v128.load(changetype<usize>(this) + usize(index) * sizeof<T>());
  }

  @inline
  setLanes(index: i32, value: v128): void {
    v128.store(changetype<usize>(this) + usize(index) * sizeof<T>(), value);
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, usize(count) * sizeof<T>());
  }
}

/** A pointer to records that lie side by side. */
@unmanaged
export class Records<T> {
  [key: number]: T;

  @inline
  @operator('[]')
  get(index: i32): T {
    return changetype<T>(changetype<usize>(this) + usize(index) * offsetof<T>());
  }

  @inline
  from(index: i32): Records<T> {
    return changetype<Records<T>>(changetype<usize>(this) + usize(index) * offsetof<T>());
  }
}

/** Small copies are much faster this way than by `memory.copy`. The last vector overlaps the one before if need be. */
// @inline
export function copyRecord<T>(target: T, source: T): void {
  const last = offsetof<T>() - 16;
  for (let at: usize = 0; at < last; at += 16) {
    v128.store(changetype<usize>(target) + at, v128.load(changetype<usize>(source) + at));
  }
  v128.store(changetype<usize>(target) + last, v128.load(changetype<usize>(source) + last));
}

/** For records made of whole vectors. */
// @inline
export function swapRecords<T>(a: T, b: T): void {
  for (let at: usize = 0; at < offsetof<T>(); at += 16) {
    const kept = v128.load(changetype<usize>(a) + at);
    v128.store(changetype<usize>(a) + at, v128.load(changetype<usize>(b) + at));
    v128.store(changetype<usize>(b) + at, kept);
  }
}

// @inline
export function indexOfRecord<T>(records: Records<T>, record: T): i32 {
  return i32((changetype<usize>(record) - changetype<usize>(records)) / offsetof<T>());
}

/** Adds to a counter that several threads share, and returns what it was. */
// @inline
export function reserve(counter: Span<i32>, count: i32): i32 {
  return atomic.add<i32>(changetype<usize>(counter), count);
}

// @inline
export function isSet<T>(pointer: T): bool {
  return changetype<usize>(pointer) !== 0;
}

// @inline
export function none<T>(): T {
  return changetype<T>(0);
}

/** The last index in [0, count) whose value is at most `target`, in an ascending array. */
export function findInterval<T>(values: Span<T>, count: i32, target: T): i32 {
  assert(count > 0, 'there is an interval');
  let first = 0;
  while (count > 1) {
    const half = count >> 1;
    first = select<i32>(first + half, first, values[first + half] <= target);
    count -= half;
  }
  return first;
}
