import { Records, Span } from '../core/arrays';
import { add, scale, sub, withW, wOf } from '../core/vector';
import { Row } from '../gather/row';
import { LightTree } from '../lights/tree';

/** Rows that lie close together and face about the same way. */
@unmanaged
export class Slice {
  low: v128;
  high: v128;
  /** The axis of a cone around the normals, with the cosine of its half-angle in the spare lane. */
  cone: v128;
  /** Its rows are [first, first + count) of the matrix's order. */
  first: i32;
  count: i32;
  /** The larger group of rows that it is part of. */
  region: i32;
  /** The mean brightness of its rows' weights. */
  weight: f32;
  // What the method reports: the means over the rows.
  cutSize: f32;
  rays: f32;
  /** `sparse` alone: the entries of its cut that were traced. */
  knownEntries: f32;

  @inline
  get centre(): v128 {
    return withW(scale(add(this.low, this.high), 0.5), 0);
  }

  @inline
  get radii(): v128 {
    return withW(scale(sub(this.high, this.low), 0.5), 0);
  }

  @inline
  get cosSpread(): f32 {
    return wOf(this.cone);
  }
}

/** Rows are gather points and columns are lights. A method estimates each row's sum. */
@unmanaged
export class Matrix {
  rows: Records<Row>;
  rowCount: i32;
  /** The numbers of the rows that are wanted, slice by slice. */
  order: Span<i32>;
  count: i32;
  slices: Records<Slice>;
  sliceCount: i32;
  tree: LightTree;
  /** The result, by row number. It starts at zero. */
  irradiance: Span<v128>;
  seed: u32;

  @inline
  row(slice: Slice, index: i32): Row {
    return this.rows[this.order[slice.first + index]];
  }
}
