// Baked interiors as three.js draws them, against `render`; and how large their files are.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { validateBytes } from 'gltf-validator';
import { bakeGlb, compareImages, type GltfBakeOptions, type Image } from '../../src/index.ts';
import { inOrder } from '../../src/pace.ts';
import { luminance, type Rgb } from '../../src/scene/math.ts';
import { pathOf, Skipped } from '../support/scenes.ts';
import type { Cell, Experiment, Table } from '../support/table.ts';
import { CHROMIUM, openEasel, type View } from './draw.ts';
import { FOLDER, referencesOf } from './references.ts';
import { writeSheet } from './sheet.ts';
import { BALLS, INTERIORS, type Interior, viewsOf } from './views.ts';

const SIZES: Record<string, GltfBakeOptions> = {
  None: {},
  '`--texture-format webp`': { textureFormat: 'webp' },
  '`--probes`': { probes: true },
};

const allViewsOf = (name: Interior): View[] => [...viewsOf(name), ...Object.values(BALLS[name] ?? {})];
const errorsIn = async (glb: Uint8Array): Promise<number> => (await validateBytes(glb)).issues.numErrors;

function brightnessOf({ data }: Image): number {
  const sums: Rgb = [0, 0, 0];
  for (const [i, value] of data.entries()) sums[i % 3] += value;
  return luminance(sums) / (data.length / 3);
}

async function drawn(renderer: 'webgl' | 'webgpu', glb: Uint8Array, views: View[]): Promise<Image[]> {
  const easel = await openEasel(renderer);
  try {
    await easel.load(glb);
    return await inOrder(views, (view) => easel.draw(view));
  } finally {
    await easel.close();
  }
}

async function comparePictures(): Promise<Record<string, Table>> {
  const [rooms, balls]: Cell[][][] = [[], []];
  const [roomSheet, ballSheet]: Image[][][] = [[], []];
  for (const name of INTERIORS) {
    console.error(`  ${name}`);
    const [views, { bytes }] = [allViewsOf(name), await bakeGlb(pathOf(name), { probes: true })];
    const references = await referencesOf(name, views);
    const renderers = await inOrder(['webgl', 'webgpu'] as const, (renderer) => drawn(renderer, bytes, views));
    const [places, invalid] = [Object.keys(BALLS[name] ?? {}), await errorsIn(bytes)];
    for (const [i, { ball }] of views.entries()) {
      const pictures = [references[i], ...renderers.map((own) => own[i])];
      const [webgl, webgpu] = pictures.slice(1).map((picture) => compareImages(picture, references[i]));
      (ball ? ballSheet : roomSheet).push(pictures);
      if (ball) balls.push([name, places.shift() ?? '', ...pictures.map((each) => brightnessOf(each).toPrecision(3))]);
      else rooms.push([name, i + 1, webgl.error, webgl.bias, webgpu.error, invalid]);
    }
  }
  await writeSheet(join(FOLDER, 'rooms.png'), roomSheet);
  await writeSheet(join(FOLDER, 'balls.png'), ballSheet);
  console.error(`  render, WebGL and WebGPU side by side: rooms.png and balls.png in ${FOLDER}`);
  return {
    shipping: {
      columns: {
        Scene: 'text',
        View: 'count',
        WebGL: 'percent',
        'Its bias': 'signed',
        WebGPU: 'percent',
        "Validator's errors": 'count',
      },
      rows: rooms,
    },
    'shipping-ball': {
      columns: { Scene: 'text', Room: 'text', '`render`': 'count', WebGL: 'count', WebGPU: 'count' },
      rows: balls,
    },
  };
}

async function compareSizes(): Promise<Table> {
  const source = pathOf('dream-apartment');
  const rows = await inOrder(Object.entries(SIZES), async ([flags, options]): Promise<Cell[]> => {
    const { bytes } = await bakeGlb(source, { size: 512, ...options });
    return [
      flags,
      `${(bytes.length / 1e6).toFixed(2)} MB`,
      bytes.length / statSync(source).size,
      await errorsIn(bytes),
    ];
  });
  return {
    columns: { 'Further flags': 'text', Size: 'megabytes', 'Over the input': 'ratio', "Validator's errors": 'count' },
    rows,
  };
}

export const shipping: Experiment = {
  prepare: () => inOrder(INTERIORS, (name) => referencesOf(name, allViewsOf(name))),
  async run() {
    if (!CHROMIUM) throw new Skipped('there is no Chromium; install it, or name one in CHROMIUM');
    return { ...(await comparePictures()), 'shipping-size': await compareSizes() };
  },
};
