import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planTiles } from '../../src/gather/tile.ts';

test('tiles cover each cell once, within their size and with their halo', () => {
  const side = fc.integer({ min: 1, max: 300 });
  fc.assert(
    fc.property(side, side, fc.integer({ min: 64, max: 20_000 }), (width, height, cells) => {
      const covered = new Uint8Array(width * height);
      for (const { inner, outer } of planTiles({ width, height }, cells, 5)) {
        expect(inner.width * inner.height).toBeLessThanOrEqual(cells + inner.width);
        expect([outer.left, outer.top]).toEqual([Math.max(0, inner.left - 5), Math.max(0, inner.top - 5)]);
        expect(outer.left + outer.width).toBe(Math.min(width, inner.left + inner.width + 5));
        for (let y = inner.top; y < inner.top + inner.height; y++) {
          for (let x = inner.left; x < inner.left + inner.width; x++) covered[y * width + x]++;
        }
      }
      expect(covered.every((count) => count === 1)).toBe(true);
    }),
    { seed: 1, numRuns: 60 },
  );
});
