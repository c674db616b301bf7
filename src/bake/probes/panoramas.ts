// A reflection probe's pixels are rows of the lighting matrix too, lit by the bake's VPLs.
import type { Address } from '../../backends/cpu/heap.ts';
import { denoise, noisyOf } from '../../denoise/denoise.ts';
import { wrapped } from '../../denoise/wrap.ts';
import { createImage, type Image } from '../../film/image.ts';
import { withoutCache } from '../../gather/cache.ts';
import { uploadCamera } from '../../gather/camera.ts';
import type { TileContext } from '../../gather/light-tile.ts';
import { inOrder } from '../../pace.ts';
import { cameraReceivers } from '../../pipeline/camera.ts';
import { withLighting } from '../../pipeline/many-lights.ts';
import { translation, type Vec3 } from '../../scene/math.ts';
import type { Camera } from '../../scene/scene.ts';
import { toRenderSpace } from '../../world/frame.ts';
import type { World } from '../../world/world.ts';

/** For each level after the sharp one: its roughness, and the width that is fine enough for that. */
const LEVELS = [
  [0.2, 128],
  [0.4, 64],
  [0.6, 32],
  [0.8, 32],
  [1, 32],
];
/** In α: the angle beyond which GGX's reflection is left out. It holds 3% of the light. */
const TAIL = 12;
/** A panorama has few pixels, and is seen blurred or bent, so it gets less than a picture of its size would. */
const EFFORT = 0.25;

function solidAngle(width: number, y: number): number {
  const step = (2 * Math.PI) / width;
  return step * (Math.cos(y * step) - Math.cos((y + 1) * step));
}

function upload({ engine: { heap } }: World, width: number, image?: Image): Address<'Panorama'> {
  const height = width / 2;
  const [directions, radiance] = [0, 1].map(() => heap.zeros(16 * width * height));
  const [toward, colours] = [directions, radiance].map((address) => heap.floats(address, 4 * width * height));
  for (let y = 0, i = 0; y < height; y++) {
    const [polar, angle] = [(Math.PI * (y + 0.5)) / height, solidAngle(width, y)];
    for (let x = 0; x < width; x++, i++) {
      const longitude = 2 * Math.PI * ((x + 0.5) / width - 0.5);
      toward[4 * i] = Math.sin(polar) * Math.sin(longitude);
      toward[4 * i + 1] = Math.cos(polar);
      toward[4 * i + 2] = -Math.sin(polar) * Math.cos(longitude);
      toward[4 * i + 3] = angle;
      for (let k = 0; k < 3 && image; k++) colours[4 * i + k] = image.data[3 * i + k];
    }
  }
  return heap.create('Panorama', { width, height, directions, radiance });
}

function download({ engine: { heap } }: World, panorama: Address<'Panorama'>): Image {
  const { width, height, radiance } = heap.getAll('Panorama', panorama);
  const [image, colours] = [createImage(width, height, 3), heap.floats(radiance, 4 * width * height)];
  for (let i = 0; i < image.data.length; i++) image.data[i] = colours[4 * Math.floor(i / 3) + (i % 3)];
  return image;
}

/** The mean by solid angle, at a width that divides its own. */
function shrink(image: Image, width: number): Image {
  const [small, factor] = [createImage(width, width / 2, 3), image.width / width];
  for (let y = 0; y < image.height; y++) {
    const line = Math.floor(y / factor);
    const weight = solidAngle(image.width, y) / solidAngle(width, line);
    for (let x = 0; x < image.width; x++) {
      const [from, to] = [3 * (y * image.width + x), 3 * (line * width + Math.floor(x / factor))];
      for (let k = 0; k < 3; k++) small.data[to + k] += weight * image.data[from + k];
    }
  }
  return small;
}

export function renderPanorama(context: TileContext, position: Vec3, width: number): Promise<Image> {
  const { world, timeline } = context;
  const { engine } = world;
  const settings = { ...context.settings, share: EFFORT, passes: undefined, targetError: undefined };
  const size = { width, height: width / 2 };
  const view: Camera = {
    name: '',
    projection: 'perspective',
    fov: 90,
    fovAxis: 'vertical',
    panorama: true,
    transform: translation(position),
  };
  return engine.heap.scoped(async () => {
    const lighting = withoutCache(engine, context.lighting);
    const own = cameraReceivers({ world, camera: uploadCamera(world, view, size), size, settings, timeline });
    const job = { tile: 0, pass: 0, group: 0, round: 0 };
    const lit = withLighting(own, [{ world, lighting, shine: (work) => work() }], 0);
    const { buffers } = await (await lit(job))(job);
    const noisy = noisyOf(buffers);
    return noisy ? wrapped(noisy, (wide) => denoise(engine, wide)) : buffers.colour;
  });
}

/** No ray meets a point light or a sun. Each becomes one texel, so that gloss keeps its highlights. */
export function addLamps(
  { engine, frame, sources }: World,
  position: Vec3,
  { width, height, data }: Image,
): Promise<void> {
  const { heap } = engine;
  const count = sources.points + sources.suns;
  return heap.scoped(async () => {
    const job = { position: toRenderSpace(frame, position), seen: heap.zeros(32 * count) };
    await engine.run('seeLamps', heap.create('LampJob', job), 1);
    const seen = heap.floats(job.seen, 8 * count);
    for (let at = 0; at < seen.length; at += 8) {
      const [x, y, z, , ...irradiance] = seen.subarray(at, at + 7);
      if (!Number.isFinite(x + y + z + irradiance[0] + irradiance[1] + irradiance[2])) continue;
      const column = Math.floor(width * (0.5 + Math.atan2(x, -z) / (2 * Math.PI))) % width;
      const line = Math.min(height - 1, Math.floor((height * Math.atan2(Math.hypot(x, z), y)) / Math.PI));
      for (let k = 0; k < 3; k++) data[3 * (line * width + column) + k] += irradiance[k] / solidAngle(width, line);
    }
  });
}

/** The panorama, and then its blurs for ever rougher surfaces. The last is irradiance over π. */
export async function blurLevels(world: World, sharp: Image): Promise<Image[]> {
  const { engine } = world;
  const blurred = await inOrder(LEVELS, ([roughness, ample]) =>
    engine.heap.scoped(async () => {
      const [width, alpha] = [Math.min(ample, sharp.width), roughness ** 2];
      const [source, target] = [upload(world, width, shrink(sharp, width)), upload(world, width)];
      const lines = Math.ceil((Math.min(Math.PI / 2, TAIL * alpha) * width) / (2 * Math.PI));
      await engine.run('blurPanorama', engine.heap.create('BlurJob', { source, target, alpha, lines }), width / 2);
      return download(world, target);
    }),
  );
  return [sharp, ...blurred];
}

export async function drawSky(world: World, width: number): Promise<Image | undefined> {
  if (!world.sources.sky) return undefined;
  return world.engine.heap.scoped(async () => {
    const panorama = upload(world, 2 * width);
    await world.engine.run('drawSky', panorama, width);
    return shrink(download(world, panorama), width);
  });
}
