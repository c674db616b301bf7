// Jobs → accumulated buffers → denoiser → resolver. Pictures, frames and bakes all go this way.
import { Film } from './film.ts';
import {
  type Buffers,
  type Executor,
  type Job,
  type JobResult,
  jobsOf,
  type Pass,
  type Plan,
  wholePass,
} from './job.ts';

/** After each pass, plans the next, or ends the work. */
export type Controller = (film: Film) => Pass | undefined | Promise<Pass | undefined>;

/** Works on a whole sheet of one light group, so its reach is not bound by a tile's halo. */
export type Denoiser = (buffers: Buffers, film: Film) => Promise<Buffers>;

export interface Pipeline<T> {
  plan: Plan;
  executor: Executor;
  /** Default: one pass. */
  controller?: Controller;
  /** Default: the buffers stay as they are. */
  denoiser?: Denoiser;
  /** Makes the product: a picture, a frame or lightmaps. */
  resolve(film: Film): T | Promise<T>;
}

/** False if the pass was cut off. The film then has nothing of it. */
async function runPass(executor: Executor, film: Film, jobs: Job[], cutoff?: AbortSignal): Promise<boolean> {
  const held: [Job, JobResult][] = [];
  try {
    await executor.run(jobs, (job, result) => (cutoff ? held.push([job, result]) : film.add(job, result)), cutoff);
  } catch (error) {
    if (cutoff?.aborted && error === cutoff.reason) return false;
    throw error;
  }
  for (const [job, result] of held) film.add(job, result);
  return true;
}

export async function runPipeline<T>({ plan, executor, controller, denoiser, resolve }: Pipeline<T>): Promise<T> {
  const film = new Film(plan);
  for (let pass = 0, next: Pass | undefined = wholePass(plan, 0); next; pass++) {
    if (!(await runPass(executor, film, jobsOf(plan, pass, next), next.cutoff))) break;
    next = await controller?.(film);
  }
  if (denoiser) {
    for (const { sheets } of film.groups)
      for (const [i, sheet] of sheets.entries()) sheets[i] = await denoiser(sheet, film);
  }
  return resolve(film);
}
