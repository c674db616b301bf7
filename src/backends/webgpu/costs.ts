// What kernels cost, in shadow rays. A dispatch is sized by these estimates, so each counts every pass over its data.

import { sizeOf } from '../cpu/heap.ts';
import { LANES } from './generated/shader.ts';

/** A ray reads about this much of the BVH, and the other kernels are bound by memory too. */
const BYTES_EACH_RAY = 2000;

/** Of reading or writing so many bytes. */
export const costOfBytes = (bytes: number): number => bytes / BYTES_EACH_RAY;

export const ROW_COST = costOfBytes(sizeOf('Row'));
export const NODE_COST = costOfBytes(sizeOf('LightNode'));
/** A sum or a maximum over a workgroup: one lane adds up, while all wait. */
export const GROUP_SUM_COST = costOfBytes(16 * LANES * LANES);
/** The eight neighbours of a row, in cells that hold two rows on average. */
export const TAPS_COST = 8 * 3 * ROW_COST;

/** Of `sortWords`: a bitonic sort has log²n / 2 rounds, which each read and write the list. */
export const sortCost = (count: number): number => costOfBytes(4 * count * Math.log2(2 * count) ** 2);
