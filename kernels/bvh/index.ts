export { boundPlacements, boundTriangles } from './bound';
export { buildBvh, startBvh } from './build';
export { recordBundles } from './log';
export { findHits, replayBundles, replaySingly } from './replay';
