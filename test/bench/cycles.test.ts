import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { exportScene } from '../../bench/support/blender/export.ts';
import { runCycles, stridedGrid } from '../../bench/support/cycles.ts';
import { compareImages, createMaterial, createScene, readImage, render } from '../../src/index.ts';
import { identity, translation } from '../../src/scene/math.ts';
import { rectangle } from '../../src/scene/shapes.ts';

const hasBlender = spawnSync('blender', ['--version']).status === 0;

/** A wall of random texels about a pixel wide, under an even sky: any shift or change of filter shows. */
function speckledWall() {
  let state = 1;
  const data = Uint8Array.from({ length: 4 * 64 * 64 }, (_, i) => {
    state = (state * 48271) % 2147483647;
    return i % 4 === 3 || state % 2 ? 255 : 0;
  });
  const baseColorMap = { texture: { name: 'speckles', width: 64, height: 64, data, srgb: true }, nearest: true };
  const material = createMaterial({ baseColor: [1, 1, 1], baseColorMap });
  return createScene({
    instances: [{ name: 'wall', mesh: rectangle(), material, transform: identity() }],
    environment: { radiance: [1, 1, 1] },
    cameras: [{ name: '', transform: translation([0, 0, 2]), projection: 'perspective', fov: 45, fovAxis: 'longer' }],
  });
}

test.skipIf(!hasBlender).each([
  { width: 70, height: 52 },
  { width: 52, height: 70 },
])(
  "Cycles' strided pixels are those of its full picture of $width×$height, and that is ours (needs Blender)",
  async (size) => {
    const folder = mkdtempSync(join(tmpdir(), 'lightweave-test-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    exportScene(folder, speckledWall(), size);
    const jobs = [1, 16].map((stride) => ({
      grid: stridedGrid(size, stride),
      samples: stride > 1 ? 1024 : 128,
      seed: stride,
      outputs: { colour: join(folder, `${stride}.pfm`) },
    }));
    runCycles(folder, jobs);
    const [full, strided] = await Promise.all(jobs.map(({ outputs }) => readImage(outputs.colour)));
    const { image: ours } = await render(speckledWall(), { ...size, method: 'path', spp: 128, threads: 1 });
    expect(compareImages(full, strided, { stride: 16 }).error).toBeLessThan(0.02);
    expect(compareImages(ours, full).error).toBeLessThan(0.04);
  },
  60_000,
);
