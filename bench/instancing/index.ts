// What many instances cost in memory, and what one moving object costs in a sequence.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_FPS } from '../../src/animation/options.ts';
import { poseScene, prepareSequence, render, writeScene } from '../../src/index.ts';
import { boundsOf } from '../../src/scene/bounds.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { add, column, length, normalize, scale, scaling, subtract } from '../../src/scene/math.ts';
import type { Scene } from '../../src/scene/scene.ts';
import { sphere } from '../../src/scene/shapes.ts';
import { CACHE, loadNamed, ROOT } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';
import { field, writePbrt } from './field.ts';

const [WIDTH, HEIGHT] = ['320', '180'];
const FRAMES = 60;
const FRAME_OPTIONS = { width: 96, height: 128, quality: 'draft', backend: 'cpu' } as const;
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

/** Runs a program that prints a render's statistics. */
function measure(label: string, program: string, ...args: string[]): Cell[] {
  const call = ['--import', 'tsx', '--import', REPORT_PEAK, join(ROOT, program), ...args];
  const lines = execFileSync(process.execPath, call, { cwd: ROOT, stdio: 'pipe' }).toString().trim().split('\n');
  const end = lines.findLastIndex((line) => line.endsWith('}')) + 1;
  const stats = JSON.parse(lines.slice(0, end).join(''));
  return [label, stats.triangles, 1024 * Number(lines.at(-1))];
}

export const instancing: Experiment = {
  async run() {
    mkdirSync(CACHE, { recursive: true });
    const labels = { lit: 'a camera and a sun', bare: 'no camera, no light', glowing: 'half of the copies emit' };
    const rows = (['lit', 'bare', 'glowing'] as const).map((variant) => {
      const output = join(CACHE, `field-${variant}.png`);
      return measure(`Library: ${labels[variant]}`, 'bench/instancing/render-field.ts', variant, output, WIDTH, HEIGHT);
    });
    for (const variant of ['lit', 'bare'] as const) {
      const [glb, pbrt] = ['glb', 'pbrt'].map((format) => join(CACHE, `field-${variant}.${format}`));
      await writeScene(glb, field(variant));
      writePbrt(pbrt, variant);
      for (const [format, file] of Object.entries({ glTF: glb, pbrt })) {
        const flags = ['--width', WIDTH, '--height', HEIGHT, '--stats', '-', '-o', `${file}.png`];
        rows.push(measure(`Command, ${format}: ${labels[variant]}`, 'src/cli/main.ts', 'render', file, ...flags));
      }
    }
    const columns = { Render: 'text', Triangles: 'count', 'Peak memory': 'megabytes' } as const;
    return { instancing: { columns, rows } };
  },
};

/** The scene with a ball that crosses the first camera's view. */
function withBall(scene: Scene): Scene {
  const { low, high } = boundsOf(scene.instances);
  const radius = length(subtract(high, low)) / 80;
  const [right, , back, eye] = [0, 1, 2, 3].map((axis) => column(scene.cameras[0].transform, axis));
  const middle = add(eye, scale(normalize(back), -16 * radius));
  const ends = [-3, 3].flatMap((side) => add(middle, scale(normalize(right), side * radius)));
  const offset = scaling([radius, radius, radius]);
  const ball = {
    name: 'ball',
    mesh: sphere(),
    material: createMaterial(),
    transform: offset,
    rig: { node: 0, offset },
  };
  const times = Float32Array.of(0, FRAMES / DEFAULT_FPS);
  const track = { node: 0, property: 'translation', interpolation: 'linear', times } as const;
  const animation = { nodes: [{ rest: {} }], tracks: [{ ...track, values: Float32Array.from(ends) }] };
  return { ...scene, instances: [...scene.instances, ball], animation };
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export const moving: Experiment = {
  async run() {
    const scene = withBall(await loadNamed('staircase'));
    const together = await seconds(async () => {
      const sequence = await prepareSequence(scene, { ...FRAME_OPTIONS, frames: { first: 0, last: FRAMES - 1 } });
      for (let frame = 0; frame < FRAMES; frame++) await sequence.renderFrame(frame);
      await sequence.dispose();
    });
    const apart = await seconds(async () => {
      for (let frame = 0; frame < FRAMES; frame++) await render(poseScene(scene, frame / DEFAULT_FPS), FRAME_OPTIONS);
    });
    const columns = { Scene: 'text', Sequence: 'seconds', Stills: 'seconds', 'Sequence over stills': 'ratio' } as const;
    return { moving: { columns, rows: [['staircase', together, apart, together / apart]] } };
  },
};
