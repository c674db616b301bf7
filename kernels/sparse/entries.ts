// The entries of one slice that have been traced. Coarsening and sampling share them.
import { Packet, traceBundle } from '../bvh/bundle';
import { Records, Span } from '../core/arrays';
import { GOLDEN, hash, toIndex } from '../core/random';
import { scratchRecord, scratchRecords, scratchSpan, scratchZeros } from '../core/thread';
import { sums4 } from '../core/transpose';
import { add, brightness, mul, scale, splat, zero } from '../core/vector';
import { isDistant } from '../lights/light';
import { Matrix, Slice } from '../matrix/matrix';
import { Quad } from '../matrix/quad';
import { countRays } from '../methods/whole-columns';
import { CutNode } from './global-cut';

/** An entry is a light's geometry term times the brightness of its visibility. A set of rows has a bit for each. */
@unmanaged
export class Entries {
  matrix: Matrix;
  slice: Slice;
  /** The length of a set of rows. */
  words: i32;
  /** For each column of the global cut: the set of rows that are known, and a value for each row. */
  known: Span<u32>;
  values: Span<f32>;
  /** For each column, the sum of its known entries in colour. Tinted glass shows in it. */
  sums: Span<v128>;
  /** The rows, in the order in which they are dealt. */
  deck: Span<i32>;
  dealt: i32;
  state: u32;
  pending: Span<i32>;
  quad: Quad;
  packets: Records<Packet>;

  static create(matrix: Matrix, slice: Slice, columns: i32, seed: u32): Entries {
    const entries = scratchRecord<Entries>();
    entries.matrix = matrix;
    entries.slice = slice;
    entries.words = (slice.count + 31) >> 5;
    entries.known = scratchZeros<u32>(columns * entries.words);
    entries.values = scratchSpan<f32>(columns * slice.count);
    entries.sums = scratchZeros<v128>(columns);
    entries.deck = scratchSpan<i32>(slice.count);
    for (let i = 0; i < slice.count; i++) entries.deck[i] = i;
    entries.dealt = 0;
    entries.state = seed;
    entries.pending = scratchSpan<i32>(slice.count);
    entries.quad = scratchRecord<Quad>();
    entries.packets = scratchRecords<Packet>((slice.count + 3) >> 2);
    return entries;
  }

  @inline
  knownRows(column: i32): Span<u32> {
    return this.known.from(column * this.words);
  }

  @inline
  valuesOf(column: i32): Span<f32> {
    return this.values.from(column * this.slice.count);
  }

  /** Writes a set's rows to `list` in ascending order, and returns their number. */
  list(rows: Span<u32>, list: Span<i32>): i32 {
    let count = 0;
    for (let word = 0; word < this.words; word++) {
      for (let bits = rows[word]; bits !== 0; bits &= bits - 1) list[count++] = 32 * word + i32(ctz(bits));
    }
    return count;
  }

  /** The known entries in the columns of a cut. */
  countKnown(cut: Span<CutNode>, count: i32): i32 {
    let known = 0;
    for (let j = 0; j < count; j++) {
      for (let word = 0; word < this.words; word++) known += i32(popcnt(this.knownRows(cut[j].column)[word]));
    }
    return known;
  }

  /** Adds `count` uniformly random rows to a set. They are dealt like cards, so that all rows get their turn. */
  addRandomRows(rows: Span<u32>, count: i32): void {
    const deck = this.deck;
    const size = this.slice.count;
    let dealt = this.dealt;
    let state = this.state;
    while (count > 0) {
      state += GOLDEN;
      const pick = dealt + toIndex(hash(state), size - dealt);
      const row = deck[pick];
      deck[pick] = deck[dealt];
      deck[dealt] = row;
      dealt = dealt + 1 === size ? 0 : dealt + 1;
      count -= i32((rows[row >> 5] & (1 << row)) === 0);
      rows[row >> 5] |= 1 << row;
    }
    this.dealt = dealt;
    this.state = state;
  }

  /** Makes these rows known in the column of a node's representative, gathered four to a packet. */
  trace(node: CutNode, rows: Span<u32>): void {
    const known = this.knownRows(node.column);
    const pending = this.pending;
    let count = 0;
    for (let word = 0; word < this.words; word++) {
      for (let bits = rows[word] & ~known[word]; bits !== 0; bits &= bits - 1)
        pending[count++] = 32 * word + i32(ctz(bits));
      known[word] |= rows[word];
    }
    if (count === 0) return;

    const light = this.matrix.tree.lights[node.cluster.representative];
    const kind = node.cluster.kind;
    const packetCount = (count + 3) >> 2;
    for (let i = 0; i < 4 * packetCount; i++) {
      const row = this.matrix.row(this.slice, pending[min(i, count - 1)]);
      this.quad.setLane(i & 3, row.position, i < count ? row.normal : zero(), row.clampScale);
      if ((i & 3) === 3) this.quad.aim(this.packets[i >> 2], light, kind);
    }
    traceBundle(this.packets, packetCount, isDistant(kind));
    this.slice.rays += f32(countRays(this.packets, packetCount)) / f32(this.slice.count);
    this.keep(node.column, count);
  }

  private keep(column: i32, count: i32): void {
    const values = this.valuesOf(column);
    const lanes = changetype<Span<f32>>(this.quad);
    let red = zero();
    let green = zero();
    let blue = zero();
    for (let i = 0; i < count; i += 4) {
      const packet = this.packets[i >> 2];
      const term = packet.term;
      red = add(red, mul(term, packet.red));
      green = add(green, mul(term, packet.green));
      blue = add(blue, mul(term, packet.blue));
      lanes.setLanes(0, mul(term, scale(add(add(packet.red, packet.green), packet.blue), 1.0 / 3.0)));
      for (let lane = 0; lane < min(4, count - i); lane++) values[this.pending[i + lane]] = lanes[lane];
    }
    this.sums[column] = add(this.sums[column], sums4(red, green, blue, zero()));
  }

  /** The mean colour of what a column's rays passed through, at brightness 1. */
  tint(column: i32): v128 {
    const level = brightness(this.sums[column]);
    return level > 1e-30 ? scale(this.sums[column], 1 / level) : splat(1);
  }
}
