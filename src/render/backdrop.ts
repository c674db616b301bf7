// Puts the background and the ground's shadow behind a finished picture.
import type { Address } from '../backends/cpu/heap.ts';
import type { RenderResult } from '../core/result.ts';
import type { Size } from '../core/view.ts';
import { autoExposure } from '../film/exposure.ts';
import { createImage, type Image } from '../film/image.ts';
import type { Shot } from '../pipeline/camera.ts';
import { dimWorld, type GainOf } from '../relight/dim.ts';
import type { LightSet } from '../relight/sets.ts';
import { isPanorama, leavesBackdrop } from '../scene/background.ts';
import type { Texture, TextureMap } from '../scene/material.ts';
import { add, length, normalize, type Rgb, scale, subtract } from '../scene/math.ts';
import type { Environment } from '../scene/scene.ts';
import { isStudio, STUDIO_BACKGROUND } from '../scene/studio.ts';
import { toRenderSpace } from '../world/frame.ts';
import { uploadPanorama } from '../world/sky.ts';
import { TextureStore } from '../world/textures.ts';
import type { World } from '../world/world.ts';

type Picture = Pick<RenderResult, 'image' | 'layers'>;

const BLOCK = 64;
const DIRECTIONS = { draft: 256, normal: 1024, high: 4096 };
/** Multiples of three, so that glass that disperses light gives each colour as many. */
const GLASS_SAMPLES = { draft: 6, normal: 15, high: 63 };
/** In diagonals of the model. The ground lies this far under it, so that a face that rests there casts a shadow. */
const CLEARANCE = 1e-4;
/** In diagonals of the model. The studio's shadow ends there, so that its background is plain. */
const STUDIO_REACH = 0.45;

/** Pooling blurs a shadow by the period, which only a large picture hides. */
const periodFor = ({ width, height }: Size): number => (width * height > 60_000 ? 4 : width * height > 10_000 ? 2 : 1);

function uploadGround({ engine, scene, frame, bounds }: World): Address<'Ground'> {
  if (!scene.ground) return 0;
  const { point, opacity = 1 } = scene.ground;
  const normal = normalize(scene.ground.normal);
  const diagonal = length(subtract(bounds.high, bounds.low)) * frame.scale;
  const skyOnly = isStudio(scene.environment);
  return engine.heap.create('Ground', {
    ...{ point: add(toRenderSpace(frame, point), scale(normal, -CLEARANCE * diagonal)), normal, opacity },
    ...{ reach: skyOnly ? STUDIO_REACH * diagonal : Infinity, skyOnly },
  });
}

/** Covers the film, and is cropped evenly where its shape differs. */
async function uploadPicture({ engine }: World, texture: Texture, film: Size): Promise<Address<'TextureMap'>> {
  const texels = Math.min(texture.width / film.width, texture.height / film.height);
  const [u, v] = [texels / texture.width, texels / texture.height];
  const store = new TextureStore(engine);
  const transform: TextureMap['transform'] = [u, 0, 0, v, (1 - u * film.width) / 2, (1 - v * film.height) / 2];
  const map = store.uploadMap({ texture, transform, wrapU: 'clamp', wrapV: 'clamp' });
  await store.fill();
  return map;
}

async function uploadBackground({ world, size, settings }: Shot) {
  const { engine, scene, sources } = world;
  const { background } = scene;
  const white: Rgb = [1, 1, 1];
  if (settings.transparent) return { colour: white };
  if (!background) {
    const panorama = engine.heap.get('Sources', sources.address, 'sky');
    return { colour: scale(white, panorama ? 1 : 0), panorama };
  }
  if (Array.isArray(background)) return { colour: background };
  const { map, radiance } = background;
  if (!map || isPanorama(map)) return { colour: white, panorama: uploadPanorama(engine.heap, background) };
  return { colour: radiance, picture: await uploadPicture(world, map, size) };
}

/** Calls `take` for each pixel, with the place of its background in `seen` and of its shadow in `lit`. */
async function traceBackdrop(
  shot: Shot,
  { width, height, data }: Image,
  take: (pixel: number, seen: Float32Array, lit: Float32Array, at: number) => void,
): Promise<void> {
  const { world, camera, size, settings, timeline } = shot;
  const { engine } = world;
  const { heap } = engine;
  const { quality, stride, seed } = settings;
  const [seen, lit] = [0, 1].map(() => heap.allocate(16 * width * BLOCK));
  const coverage = heap.allocate(4 * width * height);
  const alphas = heap.floats(coverage, width * height);
  for (let pixel = 0; pixel < alphas.length; pixel++) alphas[pixel] = data[4 * pixel + 3];
  const job = heap.create('BackdropJob', {
    ...(await uploadBackground(shot)),
    ...{ camera, ground: uploadGround(world), coverage, seen, lit, width, height, block: BLOCK, stride, seed },
    glassSamples: hasGlass(world) ? GLASS_SAMPLES[quality] : 0,
    period: stride > 1 ? 1 : periodFor(size),
    directions: DIRECTIONS[quality],
  });
  await timeline.stage('backdrop', async () => {
    for (let firstLine = 0; firstLine < height; firstLine += BLOCK) {
      heap.set('BackdropJob', job, { firstLine });
      await engine.run('traceBackdrop', job, Math.ceil(width / BLOCK));
      const count = width * Math.min(BLOCK, height - firstLine);
      const [colours, shares] = [seen, lit].map((buffer) => heap.floats(buffer, 4 * count));
      for (let i = 0; i < count; i++) take(firstLine * width + i, colours, shares, 4 * i);
    }
  });
}

const hasGlass = ({ scene }: World): boolean => scene.instances.some(({ material }) => material.transmission > 0);

function dropAlpha({ width, height, data }: Image): Image {
  const image = createImage(width, height, 3);
  for (let i = 0; i < width * height; i++) for (let k = 0; k < 3; k++) image.data[3 * i + k] = data[4 * i + k];
  return image;
}

/** Alpha is what stops every colour. The rest of tinted glass becomes light of its own, as over a white backdrop. */
async function leaveTransparent(shot: Shot, picture: Image): Promise<{ behind: Image; alpha: Float32Array }> {
  const behind = createImage(picture.width, picture.height, 3);
  const alpha = new Float32Array(picture.width * picture.height);
  const white = hasGlass(shot.world) ? 2 ** -(shot.world.scene.exposure ?? autoExposure(picture)) : 0;
  await traceBackdrop(shot, picture, (pixel, seen, lit, at) => {
    const passed = Math.min(seen[at], seen[at + 1], seen[at + 2]);
    const unshaded = (lit[at] + lit[at + 1] + lit[at + 2]) / 3;
    alpha[pixel] = Math.max(0, 1 - passed * unshaded);
    for (let k = 0; k < 3; k++) behind.data[3 * pixel + k] = (seen[at + k] - passed) * unshaded * white;
  });
  return { behind, alpha };
}

/** Colours and pictures of bytes are made for a display. A sky and a picture of floats hold radiance. */
const isForDisplay = (background: Rgb | Environment): boolean =>
  Array.isArray(background) || (background.map !== undefined && !(background.map.data instanceof Float32Array));

async function fillBackground(shot: Shot, picture: Image): Promise<{ behind: Image; alpha?: undefined }> {
  const { background, exposure = 0 } = shot.world.scene;
  const behind = createImage(picture.width, picture.height, 3);
  const { data } = behind;
  const white = background === STUDIO_BACKGROUND ? 2 ** -exposure : 1;
  await traceBackdrop(shot, picture, (pixel, seen, lit, at) => {
    for (let k = 0; k < 3; k++) data[3 * pixel + k] = seen[at + k] * lit[at + k] * white;
  });
  return { behind: background && isForDisplay(background) ? { ...behind, backdrop: { data, white } } : behind };
}

/** The lights of all sets together. */
function allGains(sets: LightSet[]): GainOf | undefined {
  if (!sets[0].gainOf) return undefined;
  return (source) => sets.reduce<Rgb>((sum, { gainOf }) => add(sum, gainOf?.(source) ?? [0, 0, 0]), [0, 0, 0]);
}

/**
 * @param picture As the method made it: with alpha, and dark where the backdrop shows. It may be changed.
 * @returns With light groups, the sky's layer gets a backdrop that is the sky, and any other has a layer of its own.
 */
export async function addBackdrop(shot: Shot, picture: Picture, sets: LightSet[]): Promise<Picture> {
  const { world, settings, timeline } = shot;
  const { transparent, debugView } = settings;
  const isIdle = transparent && !world.scene.ground && !hasGlass(world);
  if (!leavesBackdrop(world.scene, settings) || debugView || isIdle) return picture;
  const { behind, alpha } = await world.engine.heap.scoped(async () => {
    const dimmed = await dimWorld(world, allGains(sets), timeline);
    const draw = transparent ? leaveTransparent : fillBackground;
    return dimmed.shine(async () => draw({ ...shot, world: dimmed.world }, picture.image));
  });

  const finish = (source: Image, withBackdrop: boolean): Image => {
    const image = alpha ? source : dropAlpha(source);
    const { data, channels } = image;
    for (let pixel = 0; pixel < image.width * image.height; pixel++) {
      if (alpha) data[4 * pixel + 3] = alpha[pixel];
      if (withBackdrop) for (let k = 0; k < 3; k++) data[channels * pixel + k] += behind.data[3 * pixel + k];
    }
    return withBackdrop && behind.backdrop ? { ...image, backdrop: behind.backdrop } : image;
  };
  const groups = Object.entries(picture.layers) as [string, Image][];
  const ownsLayer = groups.length > 0 && !transparent && world.scene.background !== undefined;
  const host = ownsLayer ? undefined : (groups.find(([name]) => name === 'light_sky') ?? groups[0])?.[0];
  const layers = Object.fromEntries(groups.map(([name, layer]) => [name, finish(layer, name === host)]));
  if (ownsLayer) layers[freeName(layers)] = behind;
  return { image: finish(picture.image, true), layers };
}

/** A light may be called "background" too. */
const freeName = (layers: object, name = 'light_background'): string =>
  name in layers ? freeName(layers, `${name}_`) : name;
