import { autoExposure } from '../film/exposure.ts';
import { prepareWorld } from '../render/prepare.ts';
import type { RenderResult } from '../render/result.ts';
import { chooseCamera, chooseSize } from '../render/view.ts';
import { add, column, rotation, scale, subtract, transformVector } from '../scene/math.ts';
import type { Scene } from '../scene/scene.ts';
import { checkFrame, checkSequenceOptions, type FrameOptions, type SequenceOptions } from './options.ts';

export type { FrameOptions, FrameRange, SequenceOptions } from './options.ts';

export interface Sequence {
  /** Depends only on the scene, the options and the number. `exposure` is the same for every frame. */
  renderFrame(frame: number, options?: FrameOptions): Promise<RenderResult>;
  /** Rejects the frames that are under way, and frees the memory and the threads. */
  dispose(): Promise<void>;
}

export async function prepareSequence(scene: Scene, options: SequenceOptions): Promise<Sequence> {
  checkSequenceOptions(options);
  const { frames, fps, orbit, threads, environment, diffuseOnly, signal, onProgress, ...view } = options;
  const prepared = await prepareWorld(scene, { threads, environment, diffuseOnly, signal, onProgress });
  const { low, high } = prepared.bounds;
  const target = view.target ?? scale(add(low, high), 0.5);
  const start = column(chooseCamera(scene, prepared.bounds, chooseSize(scene, view), view).transform, 3);
  const turnAt = (frame: number) =>
    rotation([0, 1, 0], (360 * (frame - frames.first)) / (frames.last - frames.first + 1));
  const viewAt = (frame: number) =>
    orbit ? { ...view, target, eye: add(target, transformVector(turnAt(frame), subtract(start, target))) } : view;
  let exposure = prepared.scene.exposure;
  return {
    async renderFrame(frame, own = {}) {
      checkFrame(frame, frames);
      exposure ??= autoExposure((await prepared.render({ ...viewAt(frames.first), signal: own.signal })).image);
      return { ...(await prepared.render({ ...viewAt(frame), ...own })), exposure };
    },
    dispose: () => prepared.dispose(),
  };
}
