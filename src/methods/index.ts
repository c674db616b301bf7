import type { Solver } from '../matrix/matrix.ts';
import type { Method } from '../render/options.ts';
import { brute } from './brute.ts';
import { weave } from './weave.ts';

export type VplMethod = Exclude<Method, 'path'>;

export const SOLVERS = { weave, brute } as Record<VplMethod, Solver>;
