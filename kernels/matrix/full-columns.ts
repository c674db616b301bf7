import { Packet, traceBundle } from '../bvh/bundle';
import { Records, Span } from '../core/arrays';
import { scratchRecord, scratchRecords } from '../core/thread';
import { add } from '../core/vector';
import { isDistant, Light, LightKind } from '../lights/light';
import { Matrix } from './matrix';
import { loadQuads, Quad, QuadColour, scratchColours } from './quad';

/** Sums columns of the matrix with every entry traced. */
@unmanaged
export class FullColumns {
  matrix: Matrix;
  order: Span<i32>;
  count: i32;
  quads: Records<Quad>;
  quadCount: i32;
  packets: Records<Packet>;
  sums: Records<QuadColour>;

  /** For the rows whose numbers are in `order`. */
  static create(matrix: Matrix, order: Span<i32>, count: i32): FullColumns {
    const columns = scratchRecord<FullColumns>();
    columns.matrix = matrix;
    columns.order = order;
    columns.count = count;
    columns.quadCount = (count + 3) >> 2;
    columns.quads = loadQuads(matrix.rows, order, count);
    columns.packets = scratchRecords<Packet>(columns.quadCount);
    columns.sums = scratchColours(columns.quadCount);
    return columns;
  }

  /** Adds the column of `light`, as if it had this intensity. */
  add(light: Light, kind: LightKind, intensity: v128): void {
    for (let i = 0; i < this.quadCount; i++) this.quads[i].aim(this.packets[i], light, kind);
    traceBundle(this.packets, this.quadCount, isDistant(kind));
    for (let i = 0; i < this.quadCount; i++) this.sums[i].addTraced(intensity, this.packets[i]);
  }

  /** Moves the sums into the matrix's result. */
  flush(): void {
    const irradiance = this.matrix.irradiance;
    for (let i = 0; i < this.count; i++) {
      irradiance[this.order[i]] = add(irradiance[this.order[i]], this.sums[i >> 2].lane(i & 3));
    }
    for (let i = 0; i < this.quadCount; i++) this.sums[i].clear();
  }
}
