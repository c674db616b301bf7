import type { Document } from '@gltf-transform/core';
import { type ContextOptions, createContext, type Platform } from '../../formats/create-context.ts';
import { detectFormat } from '../../formats/detect.ts';
import { writeGlb } from '../../formats/gltf/write.ts';
import { gunzipIfNeeded } from '../../formats/gzip.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import { loadSceneFile } from '../../formats/load.ts';
import type { LoadContext } from '../../formats/load-context.ts';
import { pause } from '../../pace.ts';
import { OptionError } from '../../scene/errors.ts';
import { determinant, identity, multiply, scaling, transformVector } from '../../scene/math.ts';
import type { Scene } from '../../scene/scene.ts';
import { validateScene } from '../../scene/validate.ts';
import type { BakeExecutor } from '../baker.ts';
import type { BakedGlb } from '../result.ts';
import { bakeDocument } from './bake-document.ts';
import { loadCompressor } from './compress.ts';
import { readOwnGlb, readWholeDocument, writeWholeDocument } from './files.ts';
import type { GltfBakeOptions } from './options.ts';

/** A document, with the options that its source changes: the light that glTF can't hold, and the compression. */
type Opened = [Document, Pick<GltfBakeOptions, 'environment' | 'sun' | 'probes' | 'compress'>];

async function convert(
  scene: Scene,
  options: GltfBakeOptions,
  context: LoadContext,
  codecs: PlatformCodecs,
): Promise<Opened> {
  validateScene(scene);
  const { bytes, warnings } = await writeGlb({ ...scene, environment: undefined }, codecs);
  for (const warning of warnings) context.warn(warning);
  // The writer mirrors the world for a mirroring camera, and the sky and the probes must follow.
  const isMirrored = scene.cameras.length > 0 && determinant(scene.cameras[0].transform) < 0;
  const world = scaling([isMirrored ? -1 : 1, 1, 1]);
  const { environment: sky = scene.environment, sun, probes } = options;
  const places = typeof probes === 'object' && probes.positions?.map((at) => transformVector(world, at));
  return [
    await readOwnGlb(bytes),
    {
      environment: sky && { ...sky, transform: multiply(world, sky.transform ?? identity()) },
      sun: sun && { ...sun, direction: transformVector(world, sun.direction) },
      ...(places && { probes: { ...probes, positions: places } }),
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
    if (file && detectFormat(file) === 'gltf') {
      const [document, compress] = await readWholeDocument(file, context);
      return [document, { compress }];
    }
    return convert(await loadSceneFile(path, platform, { signal, onWarning: context.warn }), options, context, codecs);
  };
  const [document, fromSource] =
    typeof source === 'string' ? await open(source) : await convert(source, options, context, codecs);
  const name = typeof source === 'string' ? source : 'the scene';
  const compressor = await loadCompressor(options.compress ?? fromSource.compress ?? 'none');
  if (!compressor && options.compress) throw new OptionError("a browser has no Draco encoder; compress with 'meshopt'");
  if (!compressor) context.warn(`${name}: a browser has no Draco encoder, so the baked file is not compressed.`);
  const result = await bakeDocument(
    document,
    { ...options, ...fromSource },
    { name, context, codecs, executorFor, isPrivate: true },
  );
  await pause(signal);
  const bytes = await writeWholeDocument(document, await compressor?.(document, signal));
  await pause(signal);
  return { ...result, bytes, warnings: [...context.warnings] };
}
