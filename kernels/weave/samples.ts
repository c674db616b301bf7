// Traces a slice's sparse entries. The columns lie end to end on a line that winds round the rows in order of
// phase, so every row gets as many samples as any other, and neighbours in the picture get different lights.
import { Packet, traceBundle } from '../bvh/bundle';
import { Records } from '../core/arrays';
import { toIndex, toUnit } from '../core/random';
import { scratchRecord, scratchRecords } from '../core/thread';
import { sums4 } from '../core/transpose';
import { add, mul, scale, splat, wOf } from '../core/vector';
import { isDistant } from '../lights/light';
import { QuadColour } from '../matrix/quad';
import { CLASS_COUNT, Classes } from './classes';
import { Column } from './column';
import { Cut, modelLanes } from './cut';
import { MOST_DRAWS } from './draws';

/** From this many turns on, a line is rounded to whole ones. */
const MIN_WHOLE_TURNS: f32 = 0.7;

/** One light of a column, traced from four rows, as if it had the whole column's brightness. */
@unmanaged
export class Sample extends QuadColour {
  /** The model's geometry term. */
  model: v128;
  column: Column;
  quad: i32;
  /** Its round's share, over the number of times that its rows get a sample of this column on average. */
  weight: f32;
}

/** One class's line. */
@unmanaged
class Line {
  turns: f32;
  /** The next quad, and how far off its sample is. */
  quad: i32;
  offset: f32;
}

@unmanaged
export class Samples {
  cut: Cut;
  classes: Classes;
  list: Records<Sample>;
  /** Those that are traced; the cut's draws follow them. */
  count: i32;
  capacity: i32;
  packets: Records<Packet>;
  lines: Records<Line>;
  /** Rounds count by their rays: this round's, and those of all so far. */
  share: f32;
  shareSum: f32;

  static create(cut: Cut, classes: Classes, capacity: i32): Samples {
    const samples = scratchRecord<Samples>();
    samples.cut = cut;
    samples.classes = classes;
    samples.list = scratchRecords<Sample>(capacity);
    samples.count = 0;
    samples.capacity = capacity;
    samples.packets = scratchRecords<Packet>(MOST_DRAWS);
    samples.lines = scratchRecords<Line>(CLASS_COUNT);
    samples.shareSum = 0;
    return samples;
  }

  beginRound(rays: f32): void {
    this.share = rays;
    this.shareSum += rays;
  }

  /** Starts lines of about `rays` turns, on average over the classes, and at least `fewest`. Returns that average. */
  beginLines(rays: f32, fewest: f32): f32 {
    let total: f32 = 0;
    for (let c = 0; c < CLASS_COUNT; c++) {
      const line = this.lines[c];
      const quads = this.classes.starts[c + 1] - this.classes.starts[c];
      const wanted = rays * this.classes.efforts[c];
      // Whole turns give all rows the same number of samples.
      line.turns = max<f32>(fewest, wanted < MIN_WHOLE_TURNS ? wanted : nearest<f32>(wanted));
      line.quad = this.classes.starts[c] + toIndex(this.cut.random(), quads);
      line.offset = toUnit(this.cut.random());
      total += line.turns * f32(quads);
    }
    return total / f32(this.cut.quadCount);
  }

  /** Gives the column the next stretch of each line: `portion` of its length. */
  take(column: Column, portion: f32): void {
    const draws = this.cut.draws;
    const starts = this.classes.starts;
    for (let c = 0; c < CLASS_COUNT; c++) {
      const line = this.lines[c];
      const length = portion * line.turns * f32(starts[c + 1] - starts[c]);
      const weight = this.share / (portion * line.turns);
      let along = line.offset;
      for (; along < length && this.count + draws.count < this.capacity; along += 1) {
        this.list[this.count + draws.count].weight = weight;
        if (draws.add(column, along / length, line.quad)) this.flush();
        line.quad = line.quad + 1 === starts[c + 1] ? starts[c] : line.quad + 1;
      }
      line.offset = max<f32>(0, along - length);
      column.packets += length;
    }
  }

  /** Traces what has been taken. */
  flush(): void {
    const draws = this.cut.draws;
    draws.fetch();
    for (let first = 0, end = 1; first < draws.count; first = end++) {
      while (end < draws.count && draws.columns[end] === draws.columns[first]) end++;
      this.trace(draws.columns[first], first, end - first);
    }
    this.count += draws.count;
    draws.count = 0;
  }

  private trace(column: Column, first: i32, count: i32): void {
    const cut = this.cut;
    const node = column.node;
    const kind = node.kind;
    const lights = cut.draws.lights.from(first);
    const quads = cut.draws.quads.from(first);
    for (let i = 0; i < count; i++) cut.quads[quads[i]].aim(this.packets[i], lights[i], kind);
    traceBundle(this.packets, count, isDistant(kind));
    for (let i = 0; i < count; i++) {
      const sample = this.list[this.count + first + i];
      sample.column = column;
      sample.quad = quads[i];
      sample.model = modelLanes(cut.quads[quads[i]], node, kind);
      sample.clear();
      sample.addTraced(scale(lights[i].intensity, node.brightness / wOf(lights[i].intensity)), this.packets[i]);
      const s = sample.brightness;
      const u = scale(sample.model, node.brightness);
      column.sums = add(column.sums, sums4(sample.red, sample.green, sample.blue, sample.model));
      column.moments = add(column.moments, sums4(mul(s, s), mul(s, u), mul(u, u), splat(1)));
    }
  }
}
