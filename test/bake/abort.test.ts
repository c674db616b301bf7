// An abort comes from a timer or a socket, so it is heard only if the event loop turns while a stage is under way.
import { describe, expect, test } from 'vitest';
import { dilate, flood } from '../../src/bake/atlas/fill.ts';
import { overlap } from '../../src/bake/atlas/own-uvs.ts';
import { packCharts } from '../../src/bake/atlas/pack.ts';
import { findStitches, stitch } from '../../src/bake/atlas/seams.ts';
import { readOwnGlb, writeWholeDocument } from '../../src/bake/gltf/files.ts';
import { toDisplayPaced } from '../../src/film/display.ts';
import { createImage } from '../../src/film/image.ts';
import { writeGlb } from '../../src/formats/gltf/write.ts';
import { bakeGlb, bakeTransform, loadScene } from '../../src/index.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { pause } from '../../src/pace.ts';
import { Voxels } from '../../src/scene/voxels.ts';
import { blob } from './blob.ts';

const QUICK = { size: 32, quality: 'draft', vpls: 300, threads: 1 };
const cornell = await loadScene('demo:cornell');
const large = await blob(7);

/** Options that abort at the event loop's next turn after a stage is reported, and the stages that come after. */
function abortingIn(wanted) {
  const controller = new AbortController();
  const later = [];
  let hasBegun = false;
  const onProgress = ({ stage, fraction }) => {
    if (controller.signal.aborted) later.push(stage);
    if (stage !== wanted || hasBegun) return;
    hasBegun = true;
    setImmediate(() => controller.abort({ fraction }));
  };
  return { options: { ...QUICK, signal: controller.signal, onProgress }, later };
}

describe('a bake stops where it is aborted', () => {
  test.each(['Unwrapping', 'Placing texels', 'Solving the lighting matrix', 'Done'])('after "%s"', async (stage) => {
    const { options, later } = abortingIn(stage);
    await expect(bakeGlb(cornell, options)).rejects.toHaveProperty('fraction');
    expect(later.filter((other) => other !== stage)).toEqual([]);
  });

  test('while xatlas runs', async () => {
    const controller = new AbortController();
    const reports = [];
    const onProgress = ({ stage }) => {
      // The second report is of the first finished piece, and the thread then gets the next one.
      if (stage === 'Unwrapping' && reports.push(stage) === 2) setTimeout(() => controller.abort('stop'), 1);
    };
    const [instance] = (await blob(3)).instances;
    const instances = [0, 1, 2].map(() => ({ ...instance, mesh: { ...instance.mesh } }));
    await expect(bakeGlb({ ...large, instances }, { ...QUICK, signal: controller.signal, onProgress })).rejects.toBe(
      'stop',
    );
    expect(reports).toHaveLength(2);
  });

  test.each([false, true])("and leaves the caller's document as it was, unlit %s", async (unlit) => {
    const document = await readOwnGlb((await writeGlb(cornell, nodeCodecs)).bytes);
    const before = Buffer.from(await writeWholeDocument(document));
    const aborted = document.transform(bakeTransform({ ...abortingIn('Done').options, unlit }));
    await expect(aborted).rejects.toHaveProperty('fraction');
    expect(before.equals(await writeWholeDocument(document))).toBe(true);
  });
});

describe('an abort is heard in the middle of', () => {
  const side = 2048;
  const canvas = { image: createImage(side, side, 3), coverage: new Float32Array(side * side) };
  const count = large.instances[0].mesh.indices.length / 3;
  const uvs = new Float32Array(6 * count).map((_, i) => ((i * 0.618) % 1) * 1e-4);
  const layout = { uvs, size: 64, atlasOf: new Int16Array(count), chartOf: new Int32Array(count), starts: [0, count] };
  const tap = { atlas: 0, taps: [0, 1, 0, 0, 0, 0, 0, 0] };

  // Each is work for many turns on any machine.
  test.each([
    [
      'packing',
      (signal) => packCharts(Array(50_000).fill({ width: 1, height: 1 }), { size: 4096, padding: 1, signal }),
    ],
    ['rasterising', (signal) => overlap(Array(8).fill(uvs), side, signal)],
    ['finding seams', (signal) => findStitches(large.instances, layout, new Uint8Array(count), signal)],
    ['mending seams', (signal) => stitch([canvas.image], Array(4e6).fill([tap, tap]), signal)],
    ['padding', (signal) => dilate(canvas, 8, 'unused', signal)],
    ['filling', (signal) => flood(canvas, signal)],
    ['encoding', (signal) => toDisplayPaced(canvas.image, { exposure: 0 }, signal)],
    ['the search for a view', (signal) => Voxels.prepare(Array(8).fill(large.instances[0]), signal)],
  ])('%s', async (_, work) => {
    const controller = new AbortController();
    await pause();
    // Two turns, so that a single pause before the work would not do.
    setImmediate(() => setImmediate(() => controller.abort('stop')));
    await expect(work(controller.signal)).rejects.toBe('stop');
  });
});
