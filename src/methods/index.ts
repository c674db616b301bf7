import type { Solver } from '../backends/matrix-task.ts';
import type { Method } from '../core/options.ts';
import { brute } from './brute.ts';
import { lightcuts } from './lightcuts.ts';
import { lightslice } from './lightslice.ts';
import { mrcs } from './mrcs.ts';
import { sparse } from './sparse.ts';
import { weave } from './weave.ts';

export type VplMethod = Exclude<Method, 'path'>;

export const SOLVERS: Record<VplMethod, Solver> = { weave, sparse, lightcuts, lightslice, mrcs, brute };
