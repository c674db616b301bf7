// The space of one atlas while it is packed, as a bit for each cell.
import type { Size } from '../../core/view.ts';

/** The cells that a chart needs, within its box. */
export interface Footprint extends Size {
  /** For each run of cells: its line, its first column and the one after its last. */
  runs: number[];
}

export class Sheet {
  private readonly bits: Int32Array;
  private readonly words: number;
  /** For each line, no run of free cells is longer. */
  private readonly longest: Int32Array;

  constructor(readonly side: number) {
    this.words = (side + 31) >> 5;
    this.bits = new Int32Array(side * this.words);
    this.longest = new Int32Array(side).fill(side);
  }

  /** The highest place, from line `from` on, where the footprint is on free cells and `border` from the edges. */
  find({ width, height, runs }: Footprint, border: number, from: number): [number, number] | undefined {
    // The run that failed last is the likeliest to fail again, so the tests go round from it.
    let run = 0;
    for (let top = Math.max(border, from); top + height + border <= this.side; top++) {
      let passed = 0;
      for (let left = border; left + width + border <= this.side; ) {
        const line = top + runs[run];
        if (this.longest[line] < runs[run + 2] - runs[run + 1]) break;
        const taken = this.lastTaken(line, left + runs[run + 1], left + runs[run + 2]);
        if (taken >= 0) {
          left = this.next(line, taken, false) - runs[run + 1];
          passed = 0;
          continue;
        }
        passed += 3;
        if (passed === runs.length) return [left, top];
        run = (run + 3) % runs.length;
      }
    }
    return undefined;
  }

  /** Takes the footprint's cells, and all within `gap` of them. */
  take({ runs, height }: Footprint, left: number, top: number, gap: number): void {
    const { side, bits, words } = this;
    for (let run = 0; run < runs.length; run += 3) {
      const [start, end] = [Math.max(0, left + runs[run + 1] - gap), Math.min(side, left + runs[run + 2] + gap)];
      const last = Math.min(side - 1, top + runs[run] + gap);
      for (let line = Math.max(0, top + runs[run] - gap); line <= last; line++)
        for (let word = start >> 5; word << 5 < end; word++) bits[line * words + word] |= within(word, start, end);
    }
    for (let line = Math.max(0, top - gap); line < Math.min(side, top + height + gap); line++) {
      let longest = 0;
      for (let start = this.next(line, 0, false); start < side; ) {
        const end = this.next(line, start, true);
        longest = Math.max(longest, end - start);
        start = this.next(line, end, false);
      }
      this.longest[line] = longest;
    }
  }

  /** -1 if all from `start` to before `end` are free. */
  private lastTaken(line: number, start: number, end: number): number {
    for (let word = (end - 1) >> 5; word >= start >> 5; word--) {
      const taken = this.bits[line * this.words + word] & within(word, start, end);
      if (taken !== 0) return 32 * word + 31 - Math.clz32(taken);
    }
    return -1;
  }

  /** The first cell from `start` on that is taken or free, or the side if there is none. */
  private next(line: number, start: number, isTaken: boolean): number {
    for (let word = start >> 5; word < this.words; word++) {
      const found = (this.bits[line * this.words + word] ^ (isTaken ? 0 : -1)) & within(word, start, this.side);
      if (found !== 0) return 32 * word + 31 - Math.clz32(found & -found);
    }
    return this.side;
  }
}

/** The bits of a word that stand for the cells from `start` to before `end`. */
function within(word: number, start: number, end: number): number {
  const low = start > 32 * word ? -1 << (start & 31) : -1;
  return end < 32 * word + 32 ? low & ~(-1 << (end & 31)) : low;
}
