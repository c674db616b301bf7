import fc from 'fast-check';
import { expect, test } from 'vitest';
import { paced, unlessAborted } from '../src/pace.ts';

test('a paced loop visits each item once, in order', async () => {
  const property = fc.asyncProperty(fc.nat(500), async (count) => {
    const seen = [];
    await paced(count, undefined, (item) => seen.push(item));
    expect(seen).toEqual([...Array(count).keys()]);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a timer can abort a paced loop that would never end', async () => {
  const signal = AbortSignal.timeout(20);
  await expect(paced(Infinity, signal, () => {})).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('an abort does not wait for work elsewhere', async () => {
  const never = new Promise(() => {});
  await expect(unlessAborted(never, AbortSignal.abort('before'))).rejects.toBe('before');
  await expect(unlessAborted(never, AbortSignal.timeout(1))).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(await unlessAborted(Promise.resolve(7), new AbortController().signal)).toBe(7);
});
