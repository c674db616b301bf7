/**
 * Pictures, frames and bakes on many machines, through Redis. Node only.
 * The optional packages `bullmq` and `ioredis` load at the first call.
 *
 * @example
 * import { renderOnQueue } from 'lightweave/queue';
 *
 * const { image } = await renderOnQueue(scene, { width: 3840, tileSize: 256 }, { url: 'redis://render-host' });
 *
 * @packageDocumentation
 */

export { QueueError } from './errors.ts';
export { bakeGlbOnQueue, bakeOnQueue } from './kinds/bake.ts';
export { type FrameDelivery, renderFramesOnQueue } from './kinds/frames.ts';
export { renderOnQueue } from './kinds/picture.ts';
export type { QueueOptions, QueueWorker, WorkerOptions } from './options.ts';
export { startWorker } from './worker.ts';
