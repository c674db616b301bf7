import { isSet, Span } from '../core/arrays';
import { addScaled, scale, zero } from '../core/vector';
import { LightNode } from '../lights/tree';
import { FullColumns } from '../matrix/full-columns';
import { Slice } from '../matrix/matrix';
import { addColumn } from '../methods/whole-columns';

/** One column that stands for a cluster of them. */
@unmanaged
export class Representative {
  intensity: v128;
  column: LightNode;
  padding: i32;
  morePadding: f64;

  /**
   * Draws a member in proportion to its norm, for `u` in [0, 1), and scales each channel so that it carries the
   * cluster's norm. Without `norms`, brightness serves.
   */
  draw(columns: Span<LightNode>, members: Span<i32>, size: i32, norms: Span<f32>, u: f32): void {
    let total: f64 = 0;
    let sum = zero();
    for (let i = 0; i < size; i++) {
      const column = columns[members[i]];
      const norm = isSet(norms) ? norms[members[i]] : column.brightness;
      total += f64(norm);
      sum = addScaled(sum, column.intensity, norm / column.brightness);
    }
    let rest = total * f64(u);
    for (let i = 0; i < size && rest >= 0; i++) {
      const column = columns[members[i]];
      const norm = isSet(norms) ? norms[members[i]] : column.brightness;
      rest -= f64(norm);
      if (rest >= 0 && i < size - 1) continue;
      this.column = column;
      this.intensity = scale(sum, column.brightness / norm);
    }
  }

  trace(columns: FullColumns, slice: Slice): void {
    const light = columns.matrix.tree.lights[this.column.representative];
    addColumn(columns, slice, light, this.column.kind, this.intensity);
    slice.cutSize += 1;
  }
}
