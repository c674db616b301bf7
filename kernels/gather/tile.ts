import { Records, Span } from '../core/arrays';
import { Row } from './row';

/** The value of a row that has no part in a band of light: no colour, and a negative variance. */
export const ABSENT: v128 = f32x4(0, 0, 0, -1);

// The traits of a camera's cell, as bits.
/** This pass lights it. */
export const WANTED = 1;
/** It sees a lamp, the sky or a highlight. */
export const SOURCE = 2;
/** It holds an edge of geometry, of a hard shadow or of a lamp. */
export const EDGE = 4;
/** All its gloss is broad and on one flat surface, so that it changes slowly from pixel to pixel. */
export const BROAD = 8;
/** All that it sees is well out of focus. */
export const SOFT = 32;
/** A lamp's blurred edge may reach it. */
export const GLARING = 64;
/** It sees something out of focus. */
export const BLURRED = 128;

/** A rectangle of the picture or atlas, with its gather points. */
@unmanaged
export class Tile {
  left: i32;
  top: i32;
  width: i32;
  height: i32;
  /** 1, or 2 if only the cells at even coordinates are lit, and the others filled in from them. */
  spacing: i32;
  /** The first row of each cell, then one unused row, then the cells' further rows. */
  rows: Records<Row>;
  rowCount: Span<i32>;
  /** For each cell, the light that needs no row, with coverage in the spare lane. */
  cells: Span<v128>;
  /** For each row, if the scene has gloss: its radiance over its albedo, with the variance; and that albedo. */
  gloss: Span<v128>;
  glossWeights: Span<v128>;
  /** For each cell of a camera. */
  traits: Span<u8>;
  /**
   * If set, for each cell: the variance of the light that was not filtered, and of that which was; the light that
   * paths brought, and that which the matrix did.
   */
  notes: Span<v128>;
  /** If set, for each cell: the light that the rows' filter took away, and the rows' variance before it. */
  residuals: Span<v128>;

  /** For coordinates in the whole picture. */
  @inline
  isLit(x: i32, y: i32): bool {
    return this.spacing < 2 || ((x | y) & 1) === 0;
  }

  @inline
  get unusedRow(): i32 {
    return this.width * this.height;
  }
}
