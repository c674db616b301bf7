import { checkFrame, checkSequenceOptions, type SequenceOptions } from '../../animation/options.ts';
import { prepareSequence } from '../../animation/sequence.ts';
import type { RenderResult } from '../../core/result.ts';
import type { Scene } from '../../scene/scene.ts';
import { validateScene } from '../../scene/validate.ts';
import { isObject } from '../../scene/validate-fields.ts';
import { distribute } from '../distribute.ts';
import type { QueueOptions } from '../options.ts';
import { createTask, type OpenTask } from '../task.ts';
import { checkResult, isImage, isNumbers } from './results.ts';

export interface FrameDelivery {
  /** The frames to render. Default: the whole range. */
  only?: number[];
  /** Gets each frame once, in any order. The frame leaves Redis when this has settled. */
  onFrame(frame: number, result: RenderResult): void | Promise<void>;
}

export const openFrames: OpenTask = async (scene, { options }, threads) => {
  const sequence = await prepareSequence(scene, { ...(options as SequenceOptions), threads });
  return { render: (frame) => sequence.renderFrame(frame), dispose: () => sequence.dispose() };
};

function isFrame({ image, layers, exposure = 0, notices, warnings, stats }: RenderResult): boolean {
  const fits = (layer = image): boolean =>
    isImage(layer) && layer.width === image.width && layer.height === image.height;
  const hasImages = isImage(image) && isObject(layers) && Object.values(layers).every(fits);
  const hasTexts = [notices, warnings].every(
    (list) => Array.isArray(list) && list.every((text) => typeof text === 'string'),
  );
  return hasImages && hasTexts && Number.isFinite(exposure) && isNumbers(stats?.seconds);
}

/** Spreads a sequence's frames over a queue's workers. Each is as `prepareSequence` would render it here. */
export async function renderFramesOnQueue(
  scene: Scene,
  options: SequenceOptions,
  queue: QueueOptions & FrameDelivery,
): Promise<void> {
  checkSequenceOptions(options);
  validateScene(scene);
  const { frames, signal, onProgress } = options;
  const { only = Array.from({ length: frames.last - frames.first + 1 }, (_, i) => frames.first + i) } = queue;
  for (const frame of only) checkFrame(frame, frames);
  const parts = [...new Set(only)].sort((a, b) => a - b);
  const take = (frame: number, result: unknown) => queue.onFrame(frame, checkResult(`frame ${frame}`, result, isFrame));
  if (parts.length === 0) return;
  const task = createTask('frames', options);
  await distribute({ scene, task, unit: 'frame', signal, onProgress }, queue, (send) => send({ parts, take }));
  onProgress?.({ stage: 'Done', fraction: 1 });
}
