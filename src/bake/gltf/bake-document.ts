// Bakes a glTF Transform document in place.
import { type Document, type Property, PropertyType } from '@gltf-transform/core';
import { documentToScene } from '../../formats/gltf/convert/scene.ts';
import { createTextureReader } from '../../formats/gltf/convert/textures.ts';
import { triangleCount } from '../../formats/gltf/convert/topology.ts';
import { createReport, type Report } from '../../formats/gltf/report.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import type { LoadContext } from '../../formats/load-context.ts';
import { pause } from '../../pace.ts';
import { OptionError } from '../../scene/errors.ts';
import type { Scene } from '../../scene/scene.ts';
import { withBaker } from '../bake.ts';
import type { BakeExecutor } from '../baker.ts';
import { bakeOcclusion } from '../occlusion.ts';
import type { BakeOptions } from '../options.ts';
import { MAX_REFLECTION_PROBES } from '../probes/options.ts';
import type { BakeResult } from '../result.ts';
import { dress, litOutfit, type Outfit } from './dress.ts';
import { MOZ_LIGHTMAP } from './extension.ts';
import { listOrigins, type Origin } from './geometry.ts';
import { encodeLightmaps } from './lightmaps.ts';
import { createLineLighter } from './lines.ts';
import { lightmapScaleOf, markedProbes } from './marks.ts';
import { encodeOcclusion, findAuthored } from './occlusion.ts';
import { type GltfBakeOptions, lightOptions } from './options.ts';
import { encodeProbes } from './probes.ts';
import { BAKE_FORMAT, LINE_LIGHT } from './stored.ts';
import { paint, unlitOutfit } from './unlit.ts';

/** A file that still required one of these with no such image would need a decoder for nothing. */
const IMAGE_EXTENSIONS = { 'image/webp': 'EXT_texture_webp', 'image/ktx2': 'KHR_texture_basisu' };

/** Glass has no colour to paint, and stays what it is. */
const isGlass = ({ transmission, metallic }: Scene['instances'][number]['material']): boolean =>
  transmission * (1 - metallic) > 0.5;

/** The document's scene, whose instances are those of `origins`. */
async function readScene(
  document: Document,
  origins: Origin[],
  { name, context }: Surroundings,
  report: Report,
): Promise<Scene> {
  // A render leaves points and lines out, but a bake keeps and lights them.
  const warn = (message: string): void => void (message.includes('points and lines') || context.warn(message));
  const scene = await documentToScene(document, name, { ...context, warn });
  const { instances } = scene;
  const matches = ({ primitive }: Origin, i: number): boolean =>
    3 * triangleCount(primitive) === instances[i].mesh.indices.length;
  if (origins.length !== instances.length || !origins.every(matches))
    report.refuse("it has vertices or transforms that are not finite, so it can't be baked");
  if (instances.every(({ material }) => material.unlit)) report.refuse('it has no surface that takes light');
  for (const [i, { node }] of origins.entries()) instances[i].lightmapScale = lightmapScaleOf(node, report);
  return scene;
}

/** Probes stand on the nodes that are marked for it, unless the options place them. */
function withMarkedProbes(document: Document, options: BakeOptions, report: Report): BakeOptions {
  const positions = options.probes ? markedProbes(document) : [];
  const given = typeof options.probes === 'object' ? options.probes : {};
  if (given.positions || positions.length === 0) return options;
  if (positions.length > MAX_REFLECTION_PROBES)
    report.refuse(`it marks ${positions.length} nodes as reflectionProbe, and the limit is ${MAX_REFLECTION_PROBES}`);
  return { ...options, probes: { ...given, positions } };
}

/** A missing encoder is found before the bake, and not after it. */
async function checkKtx2({ encodeKtx2 }: PlatformCodecs): Promise<void> {
  if (!encodeKtx2) throw new OptionError("a browser has no KTX2 encoder; use the texture format 'webp' or 'png'");
  await encodeKtx2({ width: 4, height: 4, channels: 3, data: new Uint8Array(48) }, true).catch((error) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new OptionError('KTX2 textures need an encoder; install it with: npm install ktx2-encoder');
  });
}

/** Returns what disposes of all that has lost its last user meanwhile, or never got one. What had none to begin with stays. */
function watchForOrphans(document: Document): () => void {
  const root = document.getRoot();
  const isUsed = (property: Property): boolean =>
    property.listParents().some(({ propertyType }) => propertyType !== PropertyType.ROOT);
  const everyProperty = (): Property[] => {
    const found = new Set<Property>([root]);
    for (const property of found) for (const child of document.getGraph().listChildren(property)) found.add(child);
    return [...found].filter(
      ({ propertyType }) => propertyType !== PropertyType.NODE && propertyType !== PropertyType.BUFFER,
    );
  };
  const before = new Map(everyProperty().map((property) => [property, isUsed(property)]));
  return () => {
    const watched = new Set([...before.keys()].filter((property) => before.get(property)));
    for (const accessor of root.listAccessors()) if (!before.has(accessor)) watched.add(accessor);
    for (let size = -1; size !== watched.size; ) {
      size = watched.size;
      for (const property of watched) if (!isUsed(property) && watched.delete(property)) property.dispose();
    }
    const types = root.listTextures().map((texture) => texture.getMimeType());
    for (const [type, name] of Object.entries(IMAGE_EXTENSIONS))
      if (!types.includes(type)) document.disposeExtension(name);
    for (const extension of root.listExtensionsUsed()) {
      const isOurs = [MOZ_LIGHTMAP, 'EXT_mesh_gpu_instancing'].includes(extension.extensionName);
      if (isOurs && extension.listProperties().length === 0) extension.dispose();
    }
  };
}

interface Surroundings {
  /** The document's name in messages. */
  name: string;
  context: LoadContext;
  codecs: PlatformCodecs;
  executorFor?: BakeExecutor;
  /** No one else holds the document, so an abort may leave it half changed. */
  isPrivate?: boolean;
}

/** The document is changed only once the light is known and encoded. */
export async function bakeDocument(
  document: Document,
  options: GltfBakeOptions,
  surroundings: Surroundings,
): Promise<BakeResult> {
  const { name, context, codecs, executorFor, isPrivate } = surroundings;
  const { unlit, ao, aoDistance, textureFormat = 'png', signal } = options;
  const [root, report, origins] = [document.getRoot(), createReport(name, context), listOrigins(document)];
  if (textureFormat === 'ktx2') await checkKtx2(codecs);
  const scene = await readScene(document, origins, surroundings, report);
  await pause(signal);
  const light = withMarkedProbes(document, lightOptions(options), report);
  const { result, painted, occlusion } = await withBaker(scene, light, async (baker) => {
    const result = await (executorFor ? baker.bakeWith(executorFor) : baker.bake());
    return {
      result,
      painted: unlit && (await paint(baker, result, options)),
      occlusion: ao && (await bakeOcclusion(baker, light, aoDistance)),
    };
  });

  const [encoding, lateSignal] = [{ codecs, format: textureFormat, signal }, isPrivate ? signal : undefined];
  const placements = result.placements.map((placement, i) =>
    unlit && isGlass(scene.instances[i].material) ? undefined : placement,
  );
  async function withLightmaps(): Promise<Outfit> {
    const finishes = [await encodeLightmaps(result.lightmaps, encoding, result.notices)];
    if (occlusion) {
      // That of an earlier bake is replaced, or it would outlast what cast it.
      const own = root.getExtras().bakedOcclusion ? [] : origins;
      const authored = await findAuthored(own, placements, createTextureReader(name, context, report), report);
      finishes.push(await encodeOcclusion(occlusion, authored, encoding));
    }
    const lightLines = createLineLighter(
      document,
      [scene, result],
      (lines, values) => lines.setAttribute(LINE_LIGHT, values),
      lateSignal,
    );
    return litOutfit(document, { finishes, ownUvs: result.stats.ownUvs, lightLines }, report);
  }
  const outfit = await (painted
    ? unlitOutfit(document, [scene, { ...result, placements }, origins], painted, encoding, report, lateSignal)
    : withLightmaps());
  const addProbes = result.probes && (await encodeProbes(result.probes, signal));

  const disposeOrphans = watchForOrphans(document);
  await dress(document, placements, outfit, report, lateSignal);
  root.getExtension(MOZ_LIGHTMAP)?.dispose();
  addProbes?.(document);
  disposeOrphans();
  const bakedLight = unlit ? 'unlit' : options.indirect ? 'indirect' : 'all';
  root.setExtras({ ...root.getExtras(), bakedLight, bakeFormat: BAKE_FORMAT, ...(ao && { bakedOcclusion: true }) });
  return result;
}
