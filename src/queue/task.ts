// A task is a render that falls into numbered parts: tiles or frames. A job is a short list of those numbers.

import type { RenderOptions } from '../core/options.ts';
import { InputError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { isObject } from '../scene/validate-fields.ts';

export const KINDS = ['picture', 'frames', 'bake'] as const;
export type Kind = (typeof KINDS)[number];

export const MOST_JOB_PARTS = 8;

/** The options that belong to one machine. They never travel. */
export type LocalOptions = Pick<RenderOptions, 'threads' | 'signal' | 'onProgress' | 'onPicture'>;

export interface Task {
  kind: Kind;
  options: object;
}

/** A task that is prepared on a worker. */
export interface PartRenderer {
  /**
   * Gives plain data that depends only on the scene, the options and these two.
   * @param meaning Of a tile: the pipeline's job that the number stands for, not yet checked.
   */
  render(part: number, meaning: unknown): Promise<unknown>;
  dispose(): Promise<void>;
}

/** Checks the options, which came from another machine, and prepares the scene. */
export type OpenTask = (scene: Scene, task: Omit<Task, 'kind'>, threads?: number) => Promise<PartRenderer>;

/** Leaves out what is local or unset, and sorts the rest, so that the same request has the same hash. */
export function createTask(kind: Kind, { threads, signal, onProgress, onPicture, ...options }: LocalOptions): Task {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { kind, options: Object.fromEntries(given.sort(([a], [b]) => (a < b ? -1 : 1))) };
}

export function checkTask(value: unknown): Task {
  const { kind, options } = (value ?? {}) as Task;
  if (!KINDS.includes(kind) || !isObject(options)) throw new InputError('the task', 'it is of no known kind');
  return createTask(kind, options);
}

export function checkParts(parts: unknown): number[] {
  const isPart = (part: number): boolean => Number.isSafeInteger(part) && part >= 0;
  if (Array.isArray(parts) && parts.length <= MOST_JOB_PARTS && parts.every(isPart)) return parts;
  throw new InputError('the job', `it must list up to ${MOST_JOB_PARTS} whole numbers`);
}
