// Every kernel is a function of a job record and an item number. Items of one job may run in any order.
import { forgetBlocker } from './bvh/any-hit';
import { enterThread, Thread } from './core/thread';

export { boundTriangles, buildBvh, startBvh } from './bvh/build';
export { placeInstance } from './geometry/place';
export { buildLightTree, finishLightTree } from './lights/build-tree';
export { measureEmitters } from './lights/emitters';
export { sumSkyRow } from './lights/sky';
export { tracePaths } from './methods/path';
export { tabulateGlossAlbedo } from './shading/microfacet';
export { buildMips } from './shading/texture';

/** Runs before each item, so that nothing carries over from the one before. */
export function beginItem(thread: Thread): void {
  enterThread(thread);
  forgetBlocker();
}
