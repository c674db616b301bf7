import { Packet } from '../bvh/bundle';
import { Records } from '../core/arrays';
import { sum4, zero } from '../core/vector';
import { Light, LightKind } from '../lights/light';
import { FullColumns } from '../matrix/full-columns';
import { Matrix, Slice } from '../matrix/matrix';

/** How many rays `traceBundle` traces for these packets. */
export function countRays(packets: Records<Packet>, count: i32): i32 {
  let rays = zero();
  for (let i = 0; i < count; i++) rays = i32x4.sub(rays, f32x4.gt(packets[i].term, zero()));
  return i32(sum4(f32x4.convert_i32x4_s(rays)));
}

export function columnsOfSlice(matrix: Matrix, slice: Slice): FullColumns {
  return FullColumns.create(matrix, matrix.order.from(slice.first), slice.count);
}

/** Traces one light on every row of a slice, as if it had this intensity, and counts the rays. */
export function addColumn(columns: FullColumns, slice: Slice, light: Light, kind: LightKind, intensity: v128): void {
  columns.add(light, kind, intensity);
  slice.rays += f32(countRays(columns.packets, columns.quadCount)) / f32(slice.count);
}
