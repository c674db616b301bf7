// Are the pictures right? Ours against those that Tungsten made of the same scenes.
import { compareImages, readImage } from '../../src/index.ts';
import { type RealScene, tungstenPathOf } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';
import { trial } from '../support/trial.ts';

const SCENES = ['staircase', 'modern-hall', 'veach-ajar', 'living-room', 'veach-mis'] as const;
const tungsten = (name: RealScene) => readImage(tungstenPathOf(name));

export const cornell: Experiment = {
  async run() {
    const truth = await tungsten('cornell-box');
    const rows: Cell[][] = [];
    for (const method of ['path', 'sparse', 'weave'] as const) {
      const { image, seconds } = await trial('cornell-box', {
        method,
        width: 512,
        ...(method === 'path' && { spp: 256 }),
      });
      const { error, bias } = compareImages(image, truth, { shrink: 4 });
      rows.push([`\`${method}\``, error, bias, seconds]);
    }
    return {
      cornell: {
        columns: { Method: 'text', Error: 'percent', Bias: 'signed', Time: 'seconds' },
        rows,
      },
    };
  },
};

export const brightness: Experiment = {
  async run() {
    const rows: Cell[][] = [];
    for (const name of SCENES) {
      const truth = await tungsten(name);
      const { image } = await trial(name, { method: 'path', width: truth.width / 8, spp: 128 });
      // Large blocks keep noise, which the figure's clipping would turn into bias, out of it.
      const { bias } = compareImages(image, truth, { shrink: 4 });
      rows.push([name, bias]);
    }
    return { brightness: { columns: { Scene: 'text', '`path` against Tungsten': 'signed' }, rows } };
  },
};
