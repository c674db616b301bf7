// Every kernel is a function of a job record and an item number. Items of one job may run in any order.
import { forgetBlocker } from './bvh/any-hit';
import { enterThread, Thread } from './core/thread';

export { borrowLight } from './animation/borrow';
export { listMissingRows } from './animation/missing';
export { traceRealLights } from './animation/real-lights';
export { settleLight } from './animation/settle';
export { traceBackdrop } from './backdrop/backdrop';
export * from './bake/index';
export * from './bvh/index';
export * from './caustics/index';
export { touchPages } from './core/pages';
export { convolve, transformTaps } from './denoise/convolve';
export { correctLine, describeLine } from './denoise/correction';
export { decodeLine, encodeLine } from './denoise/encoding';
export { measureChanges, removeSpeckle } from './denoise/speckle';
export { developLine, noteResiduals } from './film/develop';
export { fillLine } from './film/fill';
export { clearBand, filterLines } from './film/filter';
export { drawGuides } from './film/guides';
export { noteLensNoise, softenLine } from './film/lens-noise';
export { reportLine, reportSlice } from './film/report';
export { fillCache, placeSeeds } from './gather/cache';
export { seedGloss, seedNearField } from './gather/cache-seeds';
export { traceCamera } from './gather/camera-pass';
export { findGlare } from './gather/glare';
export { sampleGloss } from './gather/gloss-pass';
export { findReceivers, findSenders, readDensities } from './gather/importance';
export { traceLayers } from './gather/layers';
export { gatherNearField, probeNearField } from './gather/near-field';
export { relightCamera } from './gather/relight';
export { placeVertices } from './geometry/place';
export { inspectSlice } from './inspect/slice';
export { buildLightTree, finishLightTree } from './lights/build-tree';
export { placeEmitterVpls, placeLampVpls, placeSkyVpls, placeSunVpls } from './lights/direct-vpls';
export { measureEmitters } from './lights/emitters';
export { collectPhotons, countPhotons, partPhotons, tracePhotons, tryPhotons } from './lights/photons';
export { sumSkyRow } from './lights/sky';
export { boundSlice, listRows, sliceRows } from './matrix/slicing';
export * from './methods/index';
export * from './probes/index';
export { tabulateAlbedo } from './shading/albedo';
export { buildMips } from './shading/texture';
export { surveyRegion } from './weave/region';
export { mergeBands, weaveSlice } from './weave/slice';

/** Runs before each item, so that nothing carries over from the one before. */
export function beginItem(thread: Thread): void {
  enterThread(thread);
  forgetBlocker();
}
