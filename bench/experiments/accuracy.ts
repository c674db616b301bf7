// Are the pictures right? `path` and `sparse` against Tungsten, and the default method against converged `path`.
import { compareImages, readImage } from '../../src/index.ts';
import { judge, pathReference, type Reference } from '../support/references.ts';
import { type RealScene, tungstenPathOf } from '../support/scenes.ts';
import { type Cell, type Experiment, verdict } from '../support/table.ts';
import { trial } from '../support/trial.ts';

/** The stride and samples of each scene's reference: the harder the scene, the fewer pixels and the more samples. */
const CONVERGED = {
  staircase: [18, 6144],
  'modern-hall': [22, 4096],
  'veach-ajar': [30, 16_384],
  'living-room': [26, 16_384],
  'veach-mis': [14, 2048],
} as const;

export function convergedPath(name: keyof typeof CONVERGED, diffuseOnly = false): Promise<Reference> {
  const [stride, spp] = CONVERGED[name];
  return pathReference(name, { diffuseOnly }, stride, spp);
}

const SCENES = Object.keys(CONVERGED) as (keyof typeof CONVERGED)[];
const tungsten = (name: RealScene) => readImage(tungstenPathOf(name));

export const cornell: Experiment = {
  async run() {
    const truth = await tungsten('cornell-box');
    const rows: Cell[][] = [];
    for (const [method, most] of [
      ['path', 0.015],
      ['sparse', 0.05],
      ['weave', null],
    ] as const) {
      const { image, seconds } = await trial('cornell-box', {
        method,
        width: 512,
        ...(method === 'path' && { spp: 256 }),
      });
      const { error, bias } = compareImages(image, truth, { shrink: 4 });
      const met = most && verdict(error <= most && (method !== 'path' || Math.abs(bias) < 0.005));
      rows.push([`\`${method}\``, error, bias, seconds, most, met]);
    }
    return {
      cornell: {
        columns: { Method: 'text', Error: 'percent', Bias: 'signed', Time: 'seconds', Goal: 'percent', '': 'text' },
        rows,
      },
    };
  },
};

export const materials: Experiment = {
  async prepare() {
    for (const name of SCENES) await convergedPath(name);
  },
  async run() {
    const rows: Cell[][] = [];
    for (const name of SCENES) {
      const reference = await convergedPath(name);
      const { image, seconds } = await trial(name, {});
      const { error, bias } = judge(image, reference);
      const met = verdict(error <= 0.06 && Math.abs(bias) < 0.02);
      rows.push([name, `${image.width}×${image.height}`, seconds, error, bias, reference.noise, met]);
    }
    const columns = {
      Scene: 'text',
      Size: 'text',
      Time: 'seconds',
      Error: 'percent',
      Bias: 'signed',
      "The reference's own error": 'percent',
      '': 'text',
    } as const;
    return { materials: { columns, rows } };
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
      rows.push([name, bias, verdict(Math.abs(bias) <= 0.1)]);
    }
    return { brightness: { columns: { Scene: 'text', '`path` against Tungsten': 'signed', '': 'text' }, rows } };
  },
};
