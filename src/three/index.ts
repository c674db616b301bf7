/**
 * Reads three.js objects by their fields alone, so it works with the caller's own copy of three.
 *
 * @module lightweave/three
 */
export { type FromThreeOptions, fromThree } from './from-three.ts';
export * from './lightmaps.ts';
