// References take far longer than what they judge, so they hold only some pixels and are kept between runs.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  type Comparison,
  compareImages,
  type Image,
  type RenderOptions,
  readImage,
  render,
  writeImage,
} from '../../src/index.ts';
import { CACHE, loadNamed, type SceneName } from './scenes.ts';

export interface Reference {
  image: Image;
  stride: number;
  /** The reference's own error, from its two independent halves. */
  noise: number;
}

const known = new Map<string, Reference>();

/** The file's name holds a hash of a tiny render, so that a changed renderer or scene never meets an old reference. */
async function cachedRender(name: SceneName, options: RenderOptions): Promise<Image> {
  const scene = await loadNamed(name);
  const tiny = await render(scene, { ...options, width: 32, height: 24, stride: 4, spp: 4, vpls: 20_000 });
  const hash = createHash('sha256')
    .update(JSON.stringify([name, options]))
    .update(tiny.image.data);
  const path = join(CACHE, `${hash.digest('hex').slice(0, 16)}.pfm`);
  if (!existsSync(path)) {
    console.error(`  reference: ${name} ${JSON.stringify(options)}`);
    mkdirSync(CACHE, { recursive: true });
    await writeImage(path, (await render(scene, options)).image);
  }
  return readImage(path);
}

async function once(key: unknown, make: () => Promise<Reference>): Promise<Reference> {
  const reference = known.get(JSON.stringify(key)) ?? (await make());
  known.set(JSON.stringify(key), reference);
  return reference;
}

export function bruteReference(name: SceneName, view: RenderOptions, stride: number): Promise<Reference> {
  return once([name, view, stride], async () => ({
    image: await cachedRender(name, { ...view, method: 'brute', stride }),
    stride,
    noise: 0,
  }));
}

export function pathReference(name: SceneName, view: RenderOptions, stride: number, spp: number): Promise<Reference> {
  return once([name, view, stride, spp], async () => {
    const half = (seed: number): Promise<Image> =>
      cachedRender(name, { ...view, method: 'path', stride, spp: spp / 2, seed });
    const [first, second] = [await half(101), await half(202)];
    const image = { ...first, data: first.data.map((value, i) => (value + second.data[i]) / 2) };
    return { image, stride, noise: compareImages(first, second).error / 2 };
  });
}

export const judge = (image: Image, reference: Reference): Comparison =>
  compareImages(image, reference.image, { stride: reference.stride });
