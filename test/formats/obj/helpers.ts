import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../../src/scene/errors.ts';
import { cross, normalize, subtract, transformPoint } from '../../../src/scene/math.ts';
import { validateScene } from '../../../src/scene/validate.ts';
import { memoryContext } from '../memory-context.ts';

export const near = (values, digits = 4) => Array.from(values, (value) => expect.closeTo(value, digits));

/** Loads the first of the files, and checks the scene as the product does. */
export async function loadWith(loader, files) {
  const context = memoryContext(files);
  const scene = await loader(context.file(Object.keys(files)[0]), context);
  validateScene(scene);
  return { ...scene, warnings: context.warnings };
}

/** Three world-space corners for each triangle. */
export function trianglesOf({ mesh: { positions, indices }, transform }) {
  const corners = Array.from(indices, (vertex) => transformPoint(transform, positions.subarray(3 * vertex)));
  return Array.from({ length: corners.length / 3 }, (_, i) => corners.slice(3 * i, 3 * i + 3));
}

export const windingOf = ([a, b, c]) => normalize(cross(subtract(b, a), subtract(c, a)));

/** A PFM image of one row of RGB texels. */
export function pfm(...texels) {
  const data = Buffer.from(Float32Array.from(texels.flat()).buffer);
  return Buffer.concat([Buffer.from(`PF\n${texels.length} 1\n-1.0\n`), data]);
}

/** A TGA image of one row of RGBA bytes. */
export function tga(...texels) {
  const header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, texels.length, 0, 1, 0, 32, 8];
  return Uint8Array.from([...header, ...texels.flatMap(([r, g, b, a]) => [b, g, r, a])]);
}

/** Damages one file a few pieces at a time. The loader must give a valid scene or refuse with an InputError. */
export async function fuzz(loader, files, target, pieces, junk, numRuns) {
  const outcomes = new Set();
  const edit = fc.tuple(fc.nat(pieces.length - 1), fc.oneof(fc.constantFrom(...junk), fc.constantFrom(...pieces)));
  const check = async (edits) => {
    const damaged = Object.assign([...pieces], Object.fromEntries(edits));
    const context = memoryContext({ ...files, [target]: Buffer.concat(damaged.map((piece) => Buffer.from(piece))) });
    const scene = await loader(context.file(Object.keys(files)[0]), context).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (scene) validateScene(scene);
    outcomes.add(scene ? 'loaded' : 'refused');
  };
  await fc.assert(fc.asyncProperty(fc.array(edit, { maxLength: 4 }), check), { seed: 1, numRuns });
  expect([...outcomes].sort()).toEqual(['loaded', 'refused']);
}
