import type { Document } from '@gltf-transform/core';
import { type ContextOptions, createContext, type Platform } from '../../formats/create-context.ts';
import { detectFormat } from '../../formats/detect.ts';
import { writeGlb } from '../../formats/gltf/write.ts';
import { gunzipIfNeeded } from '../../formats/gzip.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import { loadSceneFile } from '../../formats/load.ts';
import type { LoadContext } from '../../formats/load-context.ts';
import { pause } from '../../pace.ts';
import { determinant, identity, multiply, scaling, transformVector } from '../../scene/math.ts';
import type { Scene } from '../../scene/scene.ts';
import { validateScene } from '../../scene/validate.ts';
import type { BakeExecutor } from '../baker.ts';
import type { BakedGlb } from '../result.ts';
import { bakeDocument } from './bake-document.ts';
import { readOwnGlb, readWholeDocument, writeWholeDocument } from './files.ts';
import type { GltfBakeOptions } from './options.ts';

/** A document, with the light that glTF can't hold. */
type Opened = [Document, Pick<GltfBakeOptions, 'environment' | 'sun'>];

async function convert(
  scene: Scene,
  options: GltfBakeOptions,
  context: LoadContext,
  codecs: PlatformCodecs,
): Promise<Opened> {
  validateScene(scene);
  const { bytes, warnings } = await writeGlb({ ...scene, environment: undefined }, codecs);
  for (const warning of warnings) context.warn(warning);
  // The writer mirrors the world for a mirroring camera, and the sky must follow.
  const isMirrored = scene.cameras.length > 0 && determinant(scene.cameras[0].transform) < 0;
  const world = scaling([isMirrored ? -1 : 1, 1, 1]);
  const { environment: sky = scene.environment, sun } = options;
  return [
    await readOwnGlb(bytes),
    {
      environment: sky && { ...sky, transform: multiply(world, sky.transform ?? identity()) },
      sun: sun && { ...sun, direction: transformVector(world, sun.direction) },
    },
  ];
}

/** Bakes a file of the platform's, or a scene, into a GLB. Any format but glTF is converted first. */
export async function bakeFile(
  source: string | Scene,
  options: GltfBakeOptions,
  {
    platform,
    codecs,
    executorFor,
    ...reporting
  }: { platform: Platform; codecs: PlatformCodecs; executorFor?: BakeExecutor } & ContextOptions,
): Promise<BakedGlb> {
  const { signal } = options;
  const context = createContext(platform, { ...reporting, signal });
  const open = async (path: string): Promise<Opened> => {
    const entry = await platform.files.find(path);
    const file =
      entry.kind === 'file' &&
      (await gunzipIfNeeded({ path: entry.path, bytes: await platform.files.read(entry.path) }, signal));
    if (file && detectFormat(file) === 'gltf') return [await readWholeDocument(file, context), {}];
    return convert(await loadSceneFile(path, platform, { signal, onWarning: context.warn }), options, context, codecs);
  };
  const [document, light] =
    typeof source === 'string' ? await open(source) : await convert(source, options, context, codecs);
  const name = typeof source === 'string' ? source : 'the scene';
  const result = await bakeDocument(
    document,
    { ...options, ...light },
    { name, context, codecs, executorFor, isPrivate: true },
  );
  await pause(signal);
  const bytes = await writeWholeDocument(document);
  await pause(signal);
  return { ...result, bytes, warnings: [...context.warnings] };
}
