import { aborts, stalls } from '../bake/stalls.ts';
import { instancing, moving } from '../instancing/index.ts';
import type { Experiment } from '../support/table.ts';
import { brightness, cornell } from './accuracy.ts';
import { qualities, rivals, weave } from './against-brute.ts';
import { crops, cycles, stages, targetError, timeLimit } from './against-cycles.ts';
import { agreement } from './agreement.ts';
import { batch } from './batch.ts';
import { growth, rays } from './growth.ts';
import { animation, bake } from './jobs.ts';
import { groups } from './light-groups.ts';
import { paper, sparse } from './paper.ts';
import { studio } from './studio.ts';

export const EXPERIMENTS: Record<string, Experiment> = {
  cycles,
  stages,
  crops,
  'target-error': targetError,
  time: timeLimit,
  agreement,
  cornell,
  brightness,
  weave,
  qualities,
  rivals,
  paper,
  sparse,
  growth,
  rays,
  instancing,
  moving,
  groups,
  studio,
  batch,
  bake,
  stalls,
  aborts,
  animation,
};
