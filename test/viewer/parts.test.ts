import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadScene } from '../../src/index.ts';
import { inspectSlice } from '../../src/render/inspect.ts';
import { prepareWorld } from '../../src/render/prepare.ts';
import { length, subtract } from '../../src/scene/math.ts';
import { quote, renderCommand } from '../../src/viewer/command.ts';
import { look, orbit, pan, walk } from '../../src/viewer/pose.ts';

test('a shell reads any name back as it was', () => {
  const names = fc.sample(fc.string({ unit: fc.constantFrom(...'a \'"$`\\;&|*~!#=\n\t\x1bé\u0085') }), {
    seed: 1,
    numRuns: 300,
  });
  const line = `printf '%s\\0' ${names.map(quote).join(' ')}`;
  expect(line).not.toMatch(/\p{Cc}/u);
  expect(execFileSync('bash', ['-c', line], { encoding: 'utf8' }).split('\0').slice(0, -1)).toEqual(names);
});

test('a file name is never taken for a flag', () => {
  expect(renderCommand('-o x.obj', { method: 'weave', width: 8 }, {})).toBe(
    "lightweave render './-o x.obj' -o o-x.png --width 8",
  );
});

test('orbiting and looking keep the distance, and never pass a pole', () => {
  const start = { eye: [0, 0, 2], target: [0, 0, 0], up: [0, 1, 0], slope: 0.5, mirrored: false };
  const turn = fc.tuple(
    fc.constantFrom(orbit, look),
    fc.integer({ min: -400, max: 400 }),
    fc.integer({ min: -400, max: 400 }),
  );
  const property = fc.property(fc.array(turn), (turns) => {
    const { eye, target } = turns.reduce((pose, [move, right, up]) => move(pose, right, up), start);
    expect(length(subtract(target, eye))).toBeCloseTo(2, 9);
    expect(Math.abs(target[1] - eye[1])).toBeLessThan(1.9999);
  });
  fc.assert(property, { seed: 1 });
  expect(pan(start, 1, 0).eye).toEqual([2, 0, 2]);
  expect(walk({ ...start, mirrored: true }, [1, 0, 0.5]).eye).toEqual([-2, 0, 1]);
});

test("a slice's completed entries fit its traced ones, and looking changes no picture", async () => {
  const prepared = await prepareWorld(await loadScene('demo:cornell'));
  const view = { width: 64, height: 64, quality: 'draft' };
  const before = await prepared.render(view);
  const { sampled, completed } = await inspectSlice(prepared, view, 32, 20);
  const traced = [...Array(sampled.width * sampled.height).keys()].filter((i) => sampled.data[4 * i + 3] === 1);
  const total = ({ data }) => traced.reduce((sum, i) => sum + data[4 * i + 1], 0);
  expect(traced.length).toBeGreaterThan(sampled.height / 2);
  expect(traced.length).toBeLessThan(0.3 * sampled.width * sampled.height);
  expect(total(completed) / total(sampled)).toBeCloseTo(1, 1);
  // A ray that was blocked gives exactly nothing.
  expect(traced.filter((i) => sampled.data[4 * i + 1] < 1e-4 * completed.data[4 * i + 1]).length).toBeGreaterThan(0);
  expect(await inspectSlice(prepared, { ...view, fov: 150 }, 0, 0)).toBeUndefined();
  expect((await prepared.render(view)).image).toEqual(before.image);
  await prepared.dispose();
});
