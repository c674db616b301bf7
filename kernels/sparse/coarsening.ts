// Step 3: merges sibling lights of the global cut, cheapest first, where a slice's samples show little difference.
import { Span } from '../core/arrays';
import { MaxHeap } from '../core/heap';
import { clamp, greatest } from '../core/scalar';
import { scratchRecord, scratchSpan, scratchZeros } from '../core/thread';
import { brightness } from '../core/vector';
import { Entries } from './entries';
import { CutNode, GlobalCut } from './global-cut';
import { MIN_DEALS } from './sampling';

/** The faintest light gets this share of a mean one's rows, and at least one. */
const MIN_ROW_SHARE: f32 = 0.5;

@unmanaged
export class Coarsening {
  cut: GlobalCut;
  entries: Entries;
  /** For each node: its set of rows ζ, its cost, and whether the slice's cut has reached it. */
  sets: Span<u32>;
  costs: Span<f32>;
  reached: Span<bool>;
  /** The pairs that could merge next, keyed by minus their cost. */
  candidates: MaxHeap;
  rows: Span<i32>;
  /** The mean brightness of the slice's irradiance, as the samples have it. */
  level: f32;
  /** The rows that the lights of the global cut got, all together. */
  firstRows: i32;

  /** Samples the global cut. A light of its tree's mean intensity gets `meanRows`. */
  static create(cut: GlobalCut, entries: Entries, meanRows: f32): Coarsening {
    const coarsening = scratchRecord<Coarsening>();
    coarsening.cut = cut;
    coarsening.entries = entries;
    coarsening.sets = scratchZeros<u32>(cut.nodeCount * entries.words);
    coarsening.costs = scratchZeros<f32>(cut.nodeCount);
    coarsening.reached = scratchZeros<bool>(cut.nodeCount);
    coarsening.candidates = MaxHeap.create(cut.columnCount);
    coarsening.rows = scratchSpan<i32>(entries.slice.count);
    coarsening.level = 0;
    coarsening.firstRows = 0;
    coarsening.sampleGlobalCut(meanRows);
    return coarsening;
  }

  @inline
  setOf(index: i32): Span<u32> {
    return this.sets.from(index * this.entries.words);
  }

  /**
   * The fewest lights whose columns have room, at this sampling rate, for what is known by then. A column knows its own
   * rows and its sibling's, so however far the merging goes, that is at most twice the first rows.
   */
  lightsForRate(rate: f32): i32 {
    const rows = this.entries.slice.count;
    const known = 2 * this.firstRows + MIN_DEALS * rows;
    return i32(min<f32>(f32(this.cut.columnCount), ceil<f32>(f32(known) / (rate * f32(rows)))));
  }

  /**
   * Merges until `maxLights` are left, and then while the cost is below `tolerance` times the slice's level, but never
   * past `minLights`. Writes the slice's cut to `result` and returns its size.
   */
  run(tolerance: f32, minLights: i32, maxLights: i32, result: Span<CutNode>): i32 {
    const cut = this.cut;
    const candidates = this.candidates;
    for (let size = cut.columnCount; candidates.size > 0 && size > minLights; size--) {
      if (size <= maxLights && !(-candidates.topKey < tolerance * this.level)) break;
      this.reach(candidates.pop());
    }
    let count = 0;
    for (let i = 0; i < cut.nodeCount; i++) {
      const parent = cut.nodes[i].parent;
      if (this.reached[i] && (parent < 0 || !this.reached[parent])) result[count++] = cut.nodes[i];
    }
    return count;
  }

  /** Gives each light rows in proportion to its intensity, and judges the first pairs. */
  private sampleGlobalCut(meanRows: f32): void {
    const cut = this.cut;
    const entries = this.entries;
    for (let i = 0; i < cut.nodeCount; i++) {
      if (cut.nodes[i].left !== 0) continue;
      const due = meanRows * greatest(MIN_ROW_SHARE, cut.nodes[i].share);
      const count = i32(clamp(nearest<f32>(due), 1, f32(entries.slice.count)));
      entries.addRandomRows(this.setOf(i), count);
      this.firstRows += count;
      this.reach(i);
    }
    for (let i = 0; i < cut.nodeCount; i++) {
      const node = cut.nodes[i];
      if (node.left !== 0) continue;
      // A light whose sibling lies above the cut has not been traced yet.
      entries.trace(node, this.setOf(i));
      const count = entries.list(entries.knownRows(node.column), this.rows);
      this.level += (node.cluster.brightness * brightness(entries.sums[node.column])) / f32(count);
    }
  }

  private reach(index: i32): void {
    this.reached[index] = true;
    const parent = this.cut.nodes[index].parent;
    if (parent < 0) return;
    const left = this.cut.nodes[parent].left;
    if (this.reached[left] && this.reached[left + 1]) this.judge(parent);
  }

  /** cost(f) = ‖V_b − V_a·I_b/I_a‖∞ + cost(b) on ζ_a ∪ ζ_b, where a is the child that shares f's representative. */
  private judge(index: i32): void {
    const nodes = this.cut.nodes;
    const entries = this.entries;
    const left = nodes[index].left;
    const a = nodes[left].column === nodes[index].column ? left : left + 1;
    const b = 2 * left + 1 - a;
    const union = this.setOf(index);
    for (let word = 0; word < entries.words; word++) union[word] = this.setOf(a)[word] | this.setOf(b)[word];
    entries.trace(nodes[a], union);
    entries.trace(nodes[b], union);

    const kept = entries.valuesOf(nodes[a].column);
    const dropped = entries.valuesOf(nodes[b].column);
    let difference: f32 = 0;
    for (let i = entries.list(union, this.rows) - 1; i >= 0; i--) {
      difference = greatest(difference, abs<f32>(dropped[this.rows[i]] - kept[this.rows[i]]));
    }
    this.costs[index] = difference * nodes[b].cluster.brightness + this.costs[b];
    this.candidates.push(-this.costs[index], index);
  }
}
