// How a method finds its back end. A GPU is attached to an engine for the length of a render.

import type { Backend } from './backend.ts';
import type { Engine } from './cpu/engine.ts';
import { cpuBackend } from './cpu-backend.ts';
import type { MatrixTask } from './matrix-task.ts';

export type Steps = (backend: Backend) => Promise<void>;

export interface Accelerator {
  /** Returns false, with the matrix as it was, if the CPU is to solve it. */
  solve(task: MatrixTask, steps: Steps): Promise<boolean>;
}

export const accelerators: WeakMap<Engine, Accelerator> = new WeakMap();

/** Runs a method's steps on the engine's GPU if it has one that works, and else on the CPU. */
export async function onBackend(task: MatrixTask, steps: Steps): Promise<void> {
  if (!(await accelerators.get(task.engine)?.solve(task, steps))) await steps(cpuBackend(task));
}
