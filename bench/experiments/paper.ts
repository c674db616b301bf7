// The paper's own experiments, on demos of its scenes' sizes.
import { join } from 'node:path';
import { type Image, type RenderOptions, writeImage } from '../../src/index.ts';
import { bruteReference, judge, type Reference } from '../support/references.ts';
import { OUTPUT } from '../support/scenes.ts';
import type { Cell, Experiment, Table } from '../support/table.ts';
import { trial } from '../support/trial.ts';
import { methodSeconds, STANDARD, standardReference } from './against-brute.ts';

const BEDROOM = { ...STANDARD, vpls: 50_000 };
const MUSEUM = { ...STANDARD, width: 800, height: 600, vpls: 165_000 };

/** What the paper reports: its table of scenes, then rays a pixel and error for each method. */
const SCENES = [
  {
    name: 'demo:bedroom',
    view: BEDROOM,
    // Dense enough to show as a picture.
    reference: () => bruteReference('demo:bedroom', BEDROOM, 4),
    paper: { triangles: '88K', nodes: 569, seconds: '8 s' },
    methods: { lightcuts: '673, 1.8%', lightslice: '425, 2.8%', sparse: '127, 1.8%', weave: '' },
  },
  {
    name: 'demo:tearoom',
    view: STANDARD,
    reference: () => standardReference('demo:tearoom'),
    paper: { triangles: '3,115K', nodes: 345, seconds: '9 s' },
    methods: { lightcuts: '559, 2.9%', lightslice: '256, 3.3%', sparse: '84, 3.0%', weave: '' },
  },
  {
    name: 'demo:museum',
    view: MUSEUM,
    reference: () => bruteReference('demo:museum', MUSEUM, 21),
    paper: { triangles: '1,604K', nodes: 609, seconds: '18 s' },
    methods: { sparse: '', weave: '' },
  },
] as const;

/** Side by side: each picture above its difference from the reference, times 8. */
async function writeDifferences(path: string, images: Image[], reference: Reference): Promise<void> {
  const { width, height } = reference.image;
  const sheet: Image = {
    width: images.length * width,
    height: 2 * height,
    channels: 3,
    data: new Float32Array(6 * images.length * width * height),
  };
  for (const [i, image] of images.entries()) {
    const { difference } = judge(image, reference);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const from = 3 * reference.stride * (y * image.width + x);
        sheet.data.set(image.data.subarray(from, from + 3), 3 * (y * sheet.width + i * width + x));
      }
      sheet.data.set(
        difference.data.subarray(3 * y * width, 3 * (y + 1) * width),
        3 * ((y + height) * sheet.width + i * width),
      );
    }
  }
  await writeImage(path, sheet, { toneMapping: 'linear', exposure: 0 });
}

async function prepare(): Promise<void> {
  for (const { reference } of SCENES) await reference();
}

export const paper: Experiment = {
  prepare,
  async run({ publish }) {
    const [scenes, methods]: Cell[][][] = [[], []];
    for (const { name, view, paper: theirs, ...scene } of SCENES) {
      const reference = await scene.reference();
      const images: Image[] = [];
      for (const [method, reported] of Object.entries(scene.methods)) {
        const { image, stats, seconds } = await trial(name, { ...view, method } as RenderOptions);
        images.push(image);
        methods.push([
          name,
          `\`${method}\``,
          stats.shadowRaysPerPixel,
          judge(image, reference).error,
          seconds,
          reported,
        ]);
        if (method !== 'sparse') continue;
        const size = `${view.width}×${view.height}`;
        scenes.push([
          name,
          stats.triangles,
          theirs.triangles,
          stats.vpls,
          size,
          stats.cutSize ?? null,
          theirs.nodes,
          seconds,
          theirs.seconds,
        ]);
      }
      if (publish && name === 'demo:bedroom')
        await writeDifferences(join(OUTPUT, 'differences.jpg'), images, reference);
    }
    return {
      'paper-scenes': {
        columns: {
          Scene: 'text',
          Triangles: 'count',
          "Paper's triangles": 'count',
          VPLs: 'count',
          Size: 'text',
          Nodes: 'count',
          "Paper's nodes": 'count',
          Time: 'seconds',
          "Paper's time, on a GPU": 'seconds',
        },
        rows: scenes,
      },
      'paper-methods': {
        columns: {
          Scene: 'text',
          Method: 'text',
          'Rays a pixel': 'count',
          Error: 'percent',
          Time: 'seconds',
          "Paper's rays and error": 'text',
        },
        rows: methods,
      },
    };
  },
};

const VARIANTS: RenderOptions[] = [
  {},
  { sampleRate: 0.01 },
  { sampleRate: 0.05 },
  { sampleRate: 1 },
  { rank: 8 },
  { rank: 32 },
  { cutSize: 4000, tolerance: 0.000_025 },
];

export const sparse: Experiment = {
  prepare: SCENES[0].reference,
  async run(): Promise<Record<string, Table>> {
    const reference = await SCENES[0].reference();
    const run = (options: RenderOptions) =>
      trial('demo:bedroom', { ...BEDROOM, method: 'sparse', ...options }, { repeats: 2 });
    const whole = await run({ sampleRate: 1 });
    const rows: Cell[][] = [];
    for (const options of VARIANTS) {
      const { image, stats, seconds } = await run(options);
      const { sampleRate = 0.1, rank = 16, cutSize = 850 } = options;
      const { error } = judge(image, reference);
      const speed = whole.seconds / seconds;
      rows.push([
        `${100 * sampleRate}%`,
        sampleRate === 1 ? null : rank,
        cutSize,
        stats.shadowRaysPerPixel,
        error,
        seconds,
        speed,
        methodSeconds(whole.stats) / methodSeconds(stats),
      ]);
    }
    const columns = {
      Sampled: 'text',
      Rank: 'count',
      'Global cut': 'count',
      'Rays a pixel': 'count',
      Error: 'percent',
      Time: 'seconds',
      'Speed over tracing all': 'ratio',
      'The method alone': 'ratio',
    } as const;
    return { sparse: { columns, rows } };
  },
};
