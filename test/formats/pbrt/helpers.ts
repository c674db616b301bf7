import fc from 'fast-check';
import { expect } from 'vitest';
import { loadPbrt } from '../../../src/formats/pbrt/load.ts';
import { add, cross, determinant, length, scale, subtract, transformPoint } from '../../../src/scene/math.ts';
import { validateScene } from '../../../src/scene/validate.ts';
import { memoryContext } from '../memory-context.ts';

export const TRIANGLE = 'Shape "trianglemesh" "point3 P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 2]';

export const near = (values, digits = 4) => Array.from(values, (value) => expect.closeTo(value, digits));

export async function load(text, files = {}) {
  const context = memoryContext({ 'scene.pbrt': text, ...files });
  const scene = await loadPbrt(context.file('scene.pbrt'), context);
  validateScene(scene);
  return { ...scene, warnings: context.warnings };
}

export const v3 = (world, files?) => load(`WorldBegin\n${world}\nWorldEnd`, files);
export const v4 = (world, files?) => load(`WorldBegin\n${world}`, files);

/** Each triangle's corners in the world, and its front normal scaled by its area. */
export function worldTriangles({ mesh: { positions, indices }, transform }) {
  return Array.from({ length: indices.length / 3 }, (_, i) => {
    const corners = [...indices.slice(3 * i, 3 * i + 3)].map((v) =>
      transformPoint(transform, [...positions.slice(3 * v, 3 * v + 3)]),
    );
    const doubled = cross(subtract(corners[1], corners[0]), subtract(corners[2], corners[0]));
    return { corners, normal: scale(doubled, Math.sign(determinant(transform)) / 2) };
  });
}

export const areaOf = (instance) => worldTriangles(instance).reduce((sum, { normal }) => sum + length(normal), 0);
export const facing = (instance) => worldTriangles(instance).reduce((sum, { normal }) => add(sum, normal), [0, 0, 0]);

/** A PFM file whose pixels, counted from the top left, come from `colorAt(x, y)`. */
export function pfm(width, height, colorAt) {
  const pixels = Array.from({ length: width * height }, (_, i) =>
    colorAt(i % width, height - 1 - Math.floor(i / width)),
  );
  return Buffer.concat([
    Buffer.from(`PF\n${width} ${height}\n-1.0\n`),
    Buffer.from(Float32Array.from(pixels.flat()).buffer),
  ]);
}

/** A TGA file of one row of RGBA bytes. */
export function tga(...pixels) {
  const header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, pixels.length, 0, 1, 0, 32, 8];
  return Uint8Array.from([...header, ...pixels.flatMap(([r, g, b, a = 255]) => [b, g, r, a])]);
}

/** Copies of a list with a few stretches cut out, repeated or replaced. */
export function mutations(items, replacement) {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.array(replacement, { maxLength: 2 }));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce((list, [at, removed, added]) => list.toSpliced(at % list.length, removed, ...added), [...items]),
    );
}
