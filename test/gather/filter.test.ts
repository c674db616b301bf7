// The filter, on rows and bands made here.
import { afterAll, expect, test } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { sizeOf, withTag } from '../../src/backends/cpu/heap.ts';
import { fillBands, filterBands } from '../../src/backends/filter.ts';
import { createTile } from '../../src/gather/tile.ts';

const SIDE = 64;
const engine = acquireEngine(2);
afterAll(() => releaseEngine(engine));

const CELLS = Array.from({ length: SIDE * SIDE }, (_, i) => [i % SIDE, Math.floor(i / SIDE)]);
const INNER = CELLS.filter((cell) => cell.every((at) => at >= 16 && at < SIDE - 16));

/** `valueAt` gives a brightness and its variance. Returns the brightness of each cell afterwards. */
function run(work, valueAt, { heightAt = () => 0, spacing = 1 } = {}) {
  const { heap } = engine;
  return heap.scoped(async () => {
    const tile = createTile(engine, { left: 0, top: 0, width: SIDE, height: SIDE }, 0, false, spacing);
    const band = heap.zeros(16 * (CELLS.length + 1));
    for (const [i, [x, y]] of CELLS.entries()) {
      const row = {
        position: [x, y, heightAt(x, y), 1],
        normal: withTag([0, 0, 1], 0),
        smoothNormal: [0, 0, 1, 1],
        weight: withTag([1, 1, 1], 0),
      };
      heap.set('Row', heap.get('Tile', tile, 'rows') + i * sizeOf('Row'), row);
      const [value, variance] = valueAt(x, y);
      heap.floats(band + 16 * i, 4).set([value, value, value, variance]);
    }
    const result = heap.floats(await work(tile, band), 4 * CELLS.length).slice();
    return (x, y) => result[4 * (y * SIDE + x)];
  });
}

const filter = async (tile, band) => (await filterBands(engine, tile, [band], 4, 10))[0];
const fill = (tile, band) => fillBands(engine, tile, [band]).then(() => band);
/** From -0.5 to 0.5, with a variance of a twelfth. */
const noise = (x, y) => ((Math.abs(Math.sin(x * 127.1 + y * 311.7)) * 43758.5453) % 1) - 0.5;
const worst = (cells, error) => Math.max(...cells.map(([x, y]) => Math.abs(error(x, y))));

test('where it doubts nothing, it is a tent of radius 16', async () => {
  const valueAt = (x, y) => 10 + noise(x, y);
  const at = await run(filter, (x, y) => [valueAt(x, y), 1e6]);
  const weight = (offset) => Math.max(0, 16 - Math.abs(offset)) / 256;
  const tent = (x, y) => CELLS.reduce((sum, [u, v]) => sum + weight(u - x) * weight(v - y) * valueAt(u, v), 0);
  expect(worst(INNER, (x, y) => at(x, y) - tent(x, y))).toBeLessThan(1e-3);
});

test('a steep ramp loses its noise and keeps its slope', async () => {
  const at = await run(filter, (x, y) => [10 + x + noise(x, y), 1 / 12]);
  expect(worst(INNER, (x, y) => at(x, y) - 10 - x)).toBeLessThan(0.15);
});

test('an edge that stands above the noise stays where it is', async () => {
  const truth = (x) => (x < 32 ? 2 : 12);
  const at = await run(filter, (x, y) => [truth(x) + noise(x, y), 1 / 12]);
  expect(worst(INNER, (x, y) => at(x, y) - truth(x))).toBeLessThan(0.4);
});

test('nothing crosses from one surface to another, however noisy', async () => {
  const at = await run(filter, (x) => [x < 32 ? 1 : 5, 1e6], { heightAt: (x) => (x < 32 ? 0 : 50) });
  expect(worst(CELLS, (x, y) => at(x, y) - (x < 32 ? 1 : 5))).toBeLessThan(1e-4);
});

test('filling interpolates the lit cells', async () => {
  const at = await run(fill, (x, y) => (x % 2 || y % 2 ? [999, 0] : [x + 2 * y, 0]), { spacing: 2 });
  expect(worst(INNER, (x, y) => at(x, y) - x - 2 * y)).toBeLessThan(1e-3);
});
