import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findComponents } from '../../src/bake/atlas/geometry.ts';
import { layOut } from '../../src/bake/atlas/layout.ts';
import { overlap } from '../../src/bake/atlas/own-uvs.ts';
import { MAX_PIECE_TRIANGLES, splitIntoPieces } from '../../src/bake/atlas/pieces.ts';
import { createMaterial } from '../../src/index.ts';
import { identity, scaling } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';

/** Flat strips of so many unit squares, side by side and apart. No two triangles share a vertex. */
function strips(...lengths) {
  const square = [0, 0, 1, 0, 1, 1, 0, 0, 1, 1, 0, 1];
  const positions = [];
  for (const [row, length] of lengths.entries()) {
    for (let x = 0; x < length; x++) {
      for (let k = 0; k < 12; k += 2) positions.push(x + square[k], 2 * row + square[k + 1], 0);
    }
  }
  return { positions: Float32Array.from(positions), indices: new Uint32Array(positions.length / 3).map((_, i) => i) };
}

const place = (mesh, transform = identity()) => ({ name: '', mesh, transform, material: createMaterial() });

test('components are those of a flood fill', async () => {
  const triangle = fc.tuple(fc.nat(40), fc.nat(40), fc.nat(40));
  const property = fc.asyncProperty(fc.array(triangle, { maxLength: 15 }), async (triangles) => {
    const expected = triangles.map(() => -1);
    let count = 0;
    const spread = (from) => {
      expected[from] = count - 1;
      for (const [to, points] of triangles.entries()) {
        if (expected[to] < 0 && points.some((point) => triangles[from].includes(point))) spread(to);
      }
    };
    for (const start of triangles.keys()) if (expected[start] < 0 && ++count) spread(start);
    const found = await findComponents(Int32Array.from(triangles.flat()));
    expect(found).toEqual({ componentOf: Int32Array.from(expected), count });
  });
  await fc.assert(property, { seed: 1 });
});

describe('pieces', () => {
  async function expectPartition(mesh) {
    const pieces = await splitIntoPieces(mesh);
    const all = Int32Array.from(pieces.flat()).sort();
    expect([all.length, all.every((triangle, i) => triangle === i)]).toEqual([mesh.indices.length / 3, true]);
    expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThanOrEqual(MAX_PIECE_TRIANGLES);
    return pieces;
  }

  test('hold each triangle once, and cut only the parts that are too large', async () => {
    const lengths = fc.array(fc.integer({ min: 1, max: MAX_PIECE_TRIANGLES }), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(lengths, async (lengths) => {
      const pieces = await expectPartition(strips(...lengths));
      let first = 0;
      for (const count of lengths.map((length) => 2 * length)) {
        const holders = pieces.filter((piece) => piece.some((i) => i >= first && i < first + count));
        expect(holders.length > 1).toBe(count > MAX_PIECE_TRIANGLES);
        first += count;
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 6 });
  });

  test('are found in a heap of one triangle', async () => {
    const indices = new Uint32Array(9 * MAX_PIECE_TRIANGLES).map((_, i) => i % 3);
    await expectPartition({ ...strips(1), indices });
  });
});

test('a mesh in pieces gets texels of one size and no overlap, whatever the threads', async () => {
  const instances = [place(strips(...Array(45).fill(100))), place(cube())];
  const [one, three] = await Promise.all([1, 3].map((threads) => layOut(instances, { size: 512, threads }, () => {})));
  expect(Buffer.from(three.uvs.buffer).equals(Buffer.from(one.uvs.buffer))).toBe(true);
  expect(one.chartCount).toBe(45 + 6);
  expect(one.texelSizes.every((size) => Math.abs(size / one.texelSize - 1) < 0.25)).toBe(true);
  expect(await overlap([one.uvs], 512)).toBe(false);
});

test('a copy that is scaled to nothing does not spoil the charts of the others', async () => {
  const mesh = cube();
  const { chartOf } = await layOut([place(mesh, scaling([0, 0, 0])), place(mesh)], { size: 64 }, () => {});
  expect([...chartOf].map((chart) => chart >= 0)).toEqual([...Array(12).fill(false), ...Array(12).fill(true)]);
});
