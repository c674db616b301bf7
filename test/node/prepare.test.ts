import { expect, test } from 'vitest';
import { loadScene, OptionError, prepareScene, render } from '../../src/index.ts';

const SMALL = { width: 24, height: 24, quality: 'draft' };
const ENDLESS = { width: 512, method: 'path', spp: 4096 };
const scene = await loadScene('demo:cornell');

test('a prepared scene gives the bytes of a fresh render, whatever came before or runs beside it', async () => {
  const prepared = await prepareScene(scene);
  const views = [{ fov: 20 }, { lightGains: { [prepared.lightLayers[0]]: 3 } }, { lightGroups: true }, { seed: 1 }, {}];
  const results = await Promise.all(views.map((view) => prepared.render({ ...SMALL, ...view })));
  await prepared.dispose();
  for (const [i, view] of views.entries())
    expect(results[i].image).toEqual((await render(scene, { ...SMALL, ...view })).image);
});

test('cancelling a running or a waiting render leaves the scene usable', async () => {
  const prepared = await prepareScene(scene);
  const before = await prepared.render(SMALL);
  const [first, second] = [new AbortController(), new AbortController()];
  const lightGains = { [prepared.lightLayers[0]]: 5 };
  const running = prepared.render({ ...ENDLESS, spp: 256, lightGains, signal: first.signal });
  const waiting = prepared.render({ ...ENDLESS, signal: second.signal });
  second.abort('second');
  await expect(waiting).rejects.toBe('second');
  first.abort('first');
  await expect(running).rejects.toBe('first');
  expect((await prepared.render(SMALL)).image).toEqual(before.image);
  await prepared.dispose();
});

test('disposing rejects renders under way and later ones, and may be repeated', async () => {
  const prepared = await prepareScene(scene);
  const running = expect(prepared.render(ENDLESS)).rejects.toThrow(/disposed/);
  await Promise.all([prepared.dispose(), prepared.dispose(), running]);
  await expect(prepared.render(SMALL)).rejects.toThrow(/disposed/);
});

test('an option in the wrong place is refused', async () => {
  await expect(prepareScene(scene, { width: 8 })).rejects.toThrow(OptionError);
  const prepared = await prepareScene(scene);
  await expect(prepared.render({ diffuseOnly: true })).rejects.toThrow(/give it to prepareScene/);
  await prepared.dispose();
});
