import { Baker } from '../../bake/baker.ts';
import type { BakeOptions } from '../../bake/options.ts';
import type { Scene } from '../../scene/scene.ts';
import { distribute } from '../distribute.ts';
import type { QueueOptions } from '../options.ts';
import { createTask, type OpenTask } from '../task.ts';
import { checkResult } from './results.ts';

export const openBake: OpenTask = async (scene, options, threads) => {
  const baker = await Baker.open(scene, { ...options, threads });
  return { render: async (tile) => (await baker.bakeTiles([tile]))[0], dispose: () => baker.dispose() };
};

/** What a `Baker` of this scene and these options gives for its `count` tiles. It checks their sizes as it joins them. */
export async function bakeTilesOnQueue(
  scene: Scene,
  options: BakeOptions,
  count: number,
  queue: QueueOptions,
): Promise<Float32Array[]> {
  const { signal, onProgress } = options;
  const tiles: Float32Array[] = [];
  const take = (part: number, result: unknown): void => {
    tiles[part] = checkResult<Float32Array>(`tile ${part}`, result, (tile) => tile instanceof Float32Array);
  };
  const parts = [...Array(count).keys()];
  await distribute({ scene, task: createTask('bake', options), parts, unit: 'tile', take, signal, onProgress }, queue);
  return tiles;
}
