// Puts a cut's columns in the order of a Hilbert curve over the slice's hemisphere. What hides light near a row
// hides a patch of directions, so each row's evenly spaced samples then straddle such patches evenly.
import { copyRecord } from '../core/arrays';
import { clamp } from '../core/scalar';
import { releaseScratch, scratchMark, scratchSpan, scratchZeros } from '../core/thread';
import { cross, dot, normalize, sub, tangentOf, withW } from '../core/vector';
import { isDistant } from '../lights/light';
import { Cut } from './cut';

const SIDE = 32;
const CELLS = SIDE * SIDE;
/** The share of the square's side from its centre to the horizon. */
const HORIZON_RADIUS: f32 = 0.45;
/** Just over 1, so that the map stays finite straight behind. */
const POLE_OFFSET: f32 = 1.01;

function hilbertIndex(x: i32, y: i32): i32 {
  let index = 0;
  for (let half = SIDE >> 1; half > 0; half >>= 1) {
    const right = i32((x & half) !== 0);
    const up = i32((y & half) !== 0);
    index += half * half * ((3 * right) ^ up);
    // The lower quadrants are transposed, and the right one of them also reversed.
    const flip = -(right & (up ^ 1));
    const swap = (x ^ y) & (up - 1);
    x ^= swap ^ flip;
    y ^= swap ^ flip;
  }
  return index;
}

/** Keeps direct light before indirect, and returns the number of its columns. */
export function orderByDirection(cut: Cut): i32 {
  const mark = scratchMark();
  const axis = withW(cut.slice.cone, 0);
  const tangent = tangentOf(axis);
  const bitangent = cross(axis, tangent);
  const keys = scratchSpan<i32>(cut.count);
  const starts = scratchZeros<i32>(2 * CELLS + 1);
  for (let j = 0; j < cut.count; j++) {
    const node = cut.columns[j].node;
    const direction = normalize(isDistant(node.kind) ? node.centroid : sub(node.centroid, cut.slice.centre));
    // Lambert's equal-area map, with what lies well behind pushed to the border.
    const stretch = (f32(SIDE) * HORIZON_RADIUS) / sqrt<f32>(dot(direction, axis) + POLE_OFFSET);
    const x = i32(clamp(dot(direction, tangent) * stretch + f32(SIDE / 2), 0, f32(SIDE - 1)));
    const y = i32(clamp(dot(direction, bitangent) * stretch + f32(SIDE / 2), 0, f32(SIDE - 1)));
    keys[j] = hilbertIndex(x, y) + (cut.columns[j].isDirect ? 0 : CELLS);
    starts[keys[j] + 1] += 1;
  }
  for (let key = 1; key <= 2 * CELLS; key++) starts[key] += starts[key - 1];
  const directCount = starts[CELLS];
  for (let j = 0; j < cut.count; j++) {
    copyRecord(cut.spare[starts[keys[j]]], cut.columns[j]);
    starts[keys[j]] += 1;
  }
  cut.swapLists();
  releaseScratch(mark);
  return directCount;
}
