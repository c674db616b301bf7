// The eight scenes on which Lightweave and Cycles are compared, and their references.

import type { Size } from '../../src/core/view.ts';
import { cyclesReference } from './cycles.ts';
import { pathReference, type Reference } from './references.ts';
import type { RealScene } from './scenes.ts';

interface Entry {
  size: Size;
  /** Samples of each renderer's reference: more where its noise is greater. */
  path: number;
  cycles: number;
  /** Centres of the zoomed crops, in pixels. */
  crops: [x: number, y: number][];
}

// Each has 518,400 pixels.
const WIDE = { width: 960, height: 540 };
const TALL = { width: 540, height: 960 };
const SQUARE = { width: 720, height: 720 };

/** Leaves about 2,000 pixels. */
const STRIDE = 16;

// biome-ignore format: a table
export const SUITE = {
  staircase:     { size: TALL,   path: 8192,   cycles: 2048,   crops: [[170, 300], [250, 600], [400, 560]] },
  'modern-hall': { size: SQUARE, path: 8192,   cycles: 4096,   crops: [[300, 200], [320, 420], [170, 480]] },
  'living-room': { size: WIDE,   path: 16_384, cycles: 6144,   crops: [[140, 340], [530, 340], [330, 200]] },
  'white-room':  { size: WIDE,   path: 12_288, cycles: 6144,   crops: [[490, 170], [260, 230], [500, 310]] },
  classroom:     { size: WIDE,   path: 16_384, cycles: 4096,   crops: [[100, 230], [420, 420], [560, 120]] },
  spaceship:     { size: WIDE,   path: 4096,   cycles: 2048,   crops: [[380, 260], [600, 160], [470, 350]] },
  'veach-bidir': { size: SQUARE, path: 49_152, cycles: 16_384, crops: [[170, 240], [380, 460], [540, 320]] },
  'veach-ajar':  { size: WIDE,   path: 49_152, cycles: 16_384, crops: [[290, 345], [530, 345], [680, 140]] },
} satisfies Partial<Record<RealScene, Entry>>;

export type SuiteScene = keyof typeof SUITE;
export const SUITE_SCENES = Object.keys(SUITE) as SuiteScene[];

export const convergedPath = (name: SuiteScene, keep: boolean): Promise<Reference> =>
  pathReference(name, SUITE[name].size, { stride: STRIDE, samples: SUITE[name].path, keep });

export const convergedCycles = (name: SuiteScene): Promise<Reference> =>
  cyclesReference(name, SUITE[name].size, { stride: STRIDE, samples: SUITE[name].cycles });
