import { aborts, stalls } from '../bake/stalls.ts';
import { instancing, moving } from '../instancing/index.ts';
import type { Experiment } from '../support/table.ts';
import { brightness, cornell, materials } from './accuracy.ts';
import { qualities, rivals, weave } from './against-brute.ts';
import { cycles } from './against-cycles.ts';
import { growth, rays } from './growth.ts';
import { animation, bake } from './jobs.ts';
import { groups } from './light-groups.ts';
import { paper, sparse } from './paper.ts';

export const EXPERIMENTS: Record<string, Experiment> = {
  cornell,
  brightness,
  materials,
  weave,
  qualities,
  cycles,
  rivals,
  paper,
  sparse,
  growth,
  rays,
  instancing,
  moving,
  groups,
  bake,
  stalls,
  aborts,
  animation,
};
