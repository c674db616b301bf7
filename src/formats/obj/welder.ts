import { GrowingArray } from './growing-array.ts';

/** Bounds the work at the hub of a fan. Giving up only repeats a vertex. */
const LONGEST_SEARCH = 32;

/** Numbers the distinct triples of a position and two other indices. */
export class Welder {
  /** For each vertex: its triple, then the previous vertex at the same position. */
  private readonly entries = new GrowingArray(Int32Array);
  private readonly latest: Int32Array;
  private firstShared = 0;

  constructor(positions: number) {
    this.latest = new Int32Array(positions).fill(-1);
  }

  get count(): number {
    return this.entries.length / 4;
  }

  /** The vertices so far are not given out again. */
  beginMesh(): void {
    this.firstShared = this.count;
  }

  vertex(position: number, second: number, third: number): number {
    const { entries, latest } = this;
    const { values } = entries;
    let vertex = latest[position];
    for (let step = 0; vertex >= this.firstShared && step < LONGEST_SEARCH; step++) {
      if (values[4 * vertex + 1] === second && values[4 * vertex + 2] === third) return vertex;
      vertex = values[4 * vertex + 3];
    }
    entries.push(position);
    entries.push(second);
    entries.push(third);
    entries.push(latest[position]);
    latest[position] = this.count - 1;
    return latest[position];
  }

  /** Fills `target` with what one member of each vertex's triple picks from `source`. A negative one picks nothing. */
  gather<Values extends Float32Array | Float64Array>(
    member: number,
    source: ArrayLike<number>,
    target: Values,
  ): Values {
    const { count } = this;
    const size = target.length / count;
    for (let vertex = 0; vertex < count; vertex++) {
      const row = this.entries.values[4 * vertex + member];
      if (row >= 0) for (let k = 0; k < size; k++) target[size * vertex + k] = source[size * row + k];
    }
    return target;
  }
}
