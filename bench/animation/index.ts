// Flicker and time of a slow camera move. docs/animation.md gives the method.
import { DEFAULT_FPS } from '../../src/animation/options.ts';
import { poseScene } from '../../src/animation/pose.ts';
import { prepareSequence } from '../../src/animation/sequence.ts';
import type { RenderOptions } from '../../src/core/options.ts';
import { chooseSize } from '../../src/core/view.ts';
import { compareImages } from '../../src/film/compare.ts';
import type { Image } from '../../src/film/image.ts';
import { loadScene } from '../../src/node/load-scene.ts';
import { render } from '../../src/render/render.ts';
import type { Vec3 } from '../../src/scene/math.ts';
import type { Scene } from '../../src/scene/scene.ts';
import { changes, followPoints, type Guide, renderGuide } from './flicker.ts';
import { withGlide } from './move.ts';

export interface AnimationBenchmarkOptions {
  /** The path of a scene with a perspective camera. */
  scene: string;
  /** In pixels. Default 320. */
  height?: number;
  /** The length of the timed sequence, at least 5. Default 60. */
  frames?: number;
  /** In scene units a second: right, up and back. The default suits a room in metres. */
  velocity?: Vec3;
  threads?: number;
}

/** Mean changes from one frame to the next, as shares of the radiance. */
export interface Flicker {
  sequence: number;
  /** The largest of the changes that `sequence` is the mean of. */
  worstFrame: number;
  /** Of separate renders with a seed each. */
  sparse: number;
  weave: number;
}

export interface AnimationBenchmark {
  width: number;
  height: number;
  frames: number;
  /** The surface points, and their share of those that were tried. */
  points: number;
  pointShare: number;
  /** With every surface Lambertian, where all change is error. */
  diffuse: Flicker;
  /** With the scene's own materials. It counts the true change of reflections too. */
  glossy: Flicker;
  /** Neither counts loading. */
  sequenceSeconds: number;
  separateSeconds: number;
  timeRatio: number;
  /** Against a `high` still with another seed: a frame midway between key frames, and a still of it. */
  frameError: number;
  stillError: number;
}

/** Two runs between key frames. */
const FOLLOWED_FRAMES = 17;
const SEPARATE_FRAMES = 4;
const MIDWAY = 4;

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

async function timed<T>(work: () => Promise<T>): Promise<{ value: T; seconds: number }> {
  const start = performance.now();
  return { value: await work(), seconds: (performance.now() - start) / 1000 };
}

async function inTurn<T>(count: number, make: (frame: number) => Promise<T>): Promise<T[]> {
  const made: T[] = [];
  for (let frame = 0; frame < count; frame++) made.push(await make(frame));
  return made;
}

async function renderSequence(scene: Scene, options: RenderOptions, count: number): Promise<Image[]> {
  const sequence = await prepareSequence(scene, { ...options, frames: { first: 0, last: count - 1 } });
  try {
    return await inTurn(count, async (frame) => (await sequence.renderFrame(frame)).image);
  } finally {
    await sequence.dispose();
  }
}

export async function benchmarkAnimation(options: AnimationBenchmarkOptions): Promise<AnimationBenchmark> {
  const { height = 320, frames = 60, velocity = [0.15, 0, -0.15], threads } = options;
  const scene = withGlide(await loadScene(options.scene), velocity, frames / DEFAULT_FPS);
  const size = chooseSize(scene, { height });
  const common = { ...size, threads };
  const still = async (frame: number, own: RenderOptions): Promise<Image> =>
    (await render(poseScene(scene, frame / DEFAULT_FPS), { ...common, ...own })).image;
  const followed = Math.min(frames, FOLLOWED_FRAMES);
  const guides: Guide[] = await inTurn(followed, (frame) => renderGuide(scene, frame / DEFAULT_FPS, size, threads));
  const { trails, share } = followPoints(guides);

  async function measure(diffuseOnly: boolean, count: number) {
    const separately = (method: 'sparse' | 'weave') =>
      timed(() => inTurn(SEPARATE_FRAMES, (frame) => still(frame, { method, diffuseOnly, seed: frame })));
    const sequence = await timed(() => renderSequence(scene, { ...common, diffuseOnly }, count));
    const [weave, sparse] = [await separately('weave'), await separately('sparse')];
    const [own, ofWeave, ofSparse] = [sequence, weave, sparse].map(({ value }) =>
      changes(value.slice(0, followed), guides, trails),
    );
    const flicker = { sequence: mean(own), worstFrame: Math.max(...own), sparse: mean(ofSparse), weave: mean(ofWeave) };
    return { flicker, sequence, separateSeconds: (weave.seconds * count) / SEPARATE_FRAMES };
  }

  const diffuse = await measure(true, followed);
  const { flicker, sequence, separateSeconds } = await measure(false, frames);
  const reference = await still(MIDWAY, { quality: 'high', seed: 1000 });
  return {
    ...{ ...size, frames, points: trails.length, pointShare: share },
    diffuse: diffuse.flicker,
    glossy: flicker,
    sequenceSeconds: sequence.seconds,
    separateSeconds,
    timeRatio: sequence.seconds / separateSeconds,
    frameError: compareImages(sequence.value[MIDWAY], reference).error,
    stillError: compareImages(await still(MIDWAY, {}), reference).error,
  };
}
