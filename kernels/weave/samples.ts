// Traces a slice's sparse entries. The columns lie end to end on a line that winds round the rows in order of
// phase, so every row gets as many samples as any other, and neighbours in the picture get different lights.
import { Packet, traceBundle } from '../bvh/bundle';
import { Records, Span } from '../core/arrays';
import { toIndex, toUnit } from '../core/random';
import { scratchRecord, scratchRecords, scratchSpan } from '../core/thread';
import { sums4 } from '../core/transpose';
import { add, mul, scale, wOf } from '../core/vector';
import { LightKind } from '../lights/light';
import { QuadColour } from '../matrix/quad';
import { Column } from './column';
import { Cut, modelLanes } from './cut';

/** One light of a column, traced from four rows, as if it had the whole column's brightness. */
@unmanaged
export class Sample extends QuadColour {
  /** The model's geometry term. */
  model: v128;
  column: Column;
  quad: i32;
  padding: f64;
}

const BUNDLE = 64;

@unmanaged
export class Samples {
  cut: Cut;
  list: Records<Sample>;
  count: i32;
  capacity: i32;
  packets: Records<Packet>;
  /** The colour of each packet's light, at the column's brightness. */
  intensities: Span<v128>;
  /** Where the line has got to: the next quad, and how far off its sample is. */
  quad: i32;
  offset: f32;

  static create(cut: Cut, capacity: i32): Samples {
    const samples = scratchRecord<Samples>();
    samples.cut = cut;
    samples.list = scratchRecords<Sample>(capacity);
    samples.count = 0;
    samples.capacity = capacity;
    samples.packets = scratchRecords<Packet>(BUNDLE);
    samples.intensities = scratchSpan<v128>(BUNDLE);
    return samples;
  }

  beginLine(): void {
    this.quad = toIndex(this.cut.random(), this.cut.quadCount);
    this.offset = toUnit(this.cut.random());
  }

  /** Gives the column the next stretch of the line, `coverage` turns long. */
  take(column: Column, coverage: f32): void {
    const length = coverage * f32(this.cut.quadCount);
    const count = max(0, min(this.capacity - this.count, i32(ceil<f32>(length - this.offset))));
    for (let first = 0; first < count; first += BUNDLE) {
      this.trace(column, min(BUNDLE, count - first), (this.offset + f32(first)) / length, 1 / length);
    }
    this.offset = max<f32>(0, this.offset + f32(count) - length);
    column.coverage += coverage;
  }

  /** `along` and `step` place the samples among the column's lights, from 0 to 1. */
  private trace(column: Column, count: i32, along: f32, step: f32): void {
    const cut = this.cut;
    const node = column.node;
    const kind = node.kind;
    const samples = this.list.from(this.count);
    for (let i = 0; i < count; i++) {
      const light = cut.tree.lights[cut.tree.draw(node, along + f32(i) * step)];
      const quad = cut.quads[this.quad];
      quad.aim(this.packets[i], light, kind);
      this.intensities[i] = scale(light.intensity, node.brightness / wOf(light.intensity));
      samples[i].model = modelLanes(quad, node, kind);
      samples[i].column = column;
      samples[i].quad = this.quad;
      this.quad = this.quad + 1 === cut.quadCount ? 0 : this.quad + 1;
    }
    traceBundle(this.packets, count, kind === LightKind.Distant);
    for (let i = 0; i < count; i++) {
      const sample = samples[i];
      sample.clear();
      sample.addTraced(this.intensities[i], this.packets[i]);
      const s = sample.brightness;
      const u = scale(sample.model, node.brightness);
      column.sums = add(column.sums, sums4(sample.red, sample.green, sample.blue, sample.model));
      column.moments = add(column.moments, sums4(mul(s, s), mul(s, u), mul(u, u), f32x4.splat(1)));
    }
    this.count += count;
  }
}
