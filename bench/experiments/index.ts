import { bake } from '../bake/index.ts';
import { aborts, stalls } from '../bake/stalls.ts';
import { instancing, moving } from '../instancing/index.ts';
import { shipping } from '../shipping/index.ts';
import type { Experiment } from '../support/table.ts';
import { brightness, cornell } from './accuracy.ts';
import { qualities, weave } from './against-brute.ts';
import { crops, cycles, stages, targetError, timeLimit } from './against-cycles.ts';
import { agreement } from './agreement.ts';
import { batch } from './batch.ts';
import { growth, rays } from './growth.ts';
import { animation } from './jobs.ts';
import { groups } from './light-groups.ts';
import { paper } from './paper/index.ts';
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
  paper,
  growth,
  rays,
  instancing,
  moving,
  groups,
  studio,
  batch,
  bake,
  shipping,
  stalls,
  aborts,
  animation,
};
