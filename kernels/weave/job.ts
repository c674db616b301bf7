import { Records, Span } from '../core/arrays';
import { Tile } from '../gather/tile';
import { Matrix, Slice } from '../matrix/matrix';
import { Column } from './column';

/** The cut that a region's slices start from. */
@unmanaged
export class RegionCut {
  columns: Records<Column>;
  count: i32;
  /** The estimated brightness of the region's irradiance. */
  level: f32;
}

@unmanaged
export class WeaveJob {
  matrix: Matrix;
  /** Says which rows are neighbours, or 0 if they are not filtered. */
  tile: Tile;
  regions: Records<Slice>;
  regionCuts: Records<RegionCut>;
  /** The columns that a cut aims at, and the most that it may have. */
  cutSize: i32;
  cutCapacity: i32;
  /** Pilot rays for each row. The region spends about twice this, and the slice less. */
  pilotRays: f32;
  /** The relative deviation that a slice's rows may have, on average, after filtering. */
  tolerance: f32;
  /** The mean brightness of the picture's diffuse light. */
  pictureLevel: f32;
  /** Bounds on a row's samples, and the number beyond which more are granted only slowly. */
  leastRays: f32;
  ampleRays: f32;
  mostRays: f32;
  /** The most that one sample may add to a row, over the slice's light. A low limit trades bright spots for bias. */
  mostResidual: f32;
  /** By row number: the sampled light, with the variance of its brightness in the spare lane. */
  direct: Span<v128>;
  indirect: Span<v128>;
  /** By row number, if any normal is mapped: the factors by which that changes the two. They are taken out of both. */
  relief: Span<f32>;
}
