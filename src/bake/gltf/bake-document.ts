// Bakes a glTF Transform document in place.

import {
  type Document,
  ExtensionProperty,
  type Material,
  type Primitive,
  type Property,
  PropertyType,
  TextureInfo,
} from '@gltf-transform/core';
import { copyCount } from '../../formats/gltf/convert/placement.ts';
import { documentToScene } from '../../formats/gltf/convert/scene.ts';
import { texCoordOf } from '../../formats/gltf/convert/textures.ts';
import { triangleCount } from '../../formats/gltf/convert/topology.ts';
import { createReport, type Report } from '../../formats/gltf/report.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import type { LoadContext } from '../../formats/load-context.ts';
import { inOrder, pause } from '../../pace.ts';
import type { Scene } from '../../scene/scene.ts';
import { withBaker } from '../bake.ts';
import type { BakeExecutor } from '../baker.ts';
import { type Painting, paintAtlas } from '../paint.ts';
import type { BakeResult, Placement } from '../result.ts';
import { MOZ_LIGHTMAP } from './extension.ts';
import { cutPrimitive, expandCopies, shownNodes } from './geometry.ts';
import { lightmapMaterials, type MaterialMaker, unlitMaterials } from './materials.ts';
import type { GltfBakeOptions } from './options.ts';

/** The UV sets that a material's own textures read. */
function usedSets(document: Document, holder: Property | null): number[] {
  return (holder ? document.getGraph().listChildren(holder) : []).flatMap((child) => {
    if (child instanceof TextureInfo) return [texCoordOf(child)];
    return child instanceof ExtensionProperty && child.extensionName !== MOZ_LIGHTMAP ? usedSets(document, child) : [];
  });
}

/** Glass has no colour to paint, and stays what it is. */
const isGlass = ({ transmission, metallic }: Scene['instances'][number]['material']): boolean =>
  transmission * (1 - metallic) > 0.5;

/** The scene has an instance for each primitive of each copy of each node, unless some of it could not be read. */
function checkMatch(document: Document, { instances }: Scene, report: Report): void {
  const counts = shownNodes(document)
    .flatMap((node) =>
      (node.getMesh()?.listPrimitives() ?? []).flatMap((primitive) =>
        Array(copyCount(node)).fill(triangleCount(primitive)),
      ),
    )
    .filter((count) => count > 0);
  if (counts.length !== instances.length || counts.some((count, i) => 3 * count !== instances[i].mesh.indices.length)) {
    report.refuse("it has vertices or transforms that are not finite, so it can't be baked");
  }
}

function everyProperty(document: Document): Set<Property> {
  const found = new Set<Property>([document.getRoot()]);
  for (const property of found) for (const child of document.getGraph().listChildren(property)) found.add(child);
  return found;
}

/** Returns what disposes of all that has lost its last user meanwhile. What had none to begin with stays. */
function watchForOrphans(document: Document): () => void {
  const isUsed = (property: Property): boolean =>
    property.listParents().some(({ propertyType }) => propertyType !== PropertyType.ROOT);
  const watched = new Set(
    [...everyProperty(document)].filter(
      (property) =>
        isUsed(property) && ![PropertyType.NODE, PropertyType.BUFFER].includes(property.propertyType as PropertyType),
    ),
  );
  return () => {
    for (let before = -1; before !== watched.size; ) {
      before = watched.size;
      for (const property of watched) if (!isUsed(property) && watched.delete(property)) property.dispose();
    }
    for (const extension of document.getRoot().listExtensionsUsed()) {
      const isOurs = [MOZ_LIGHTMAP, 'EXT_mesh_gpu_instancing'].includes(extension.extensionName);
      if (isOurs && extension.listProperties().length === 0) extension.dispose();
    }
  };
}

interface Dressing {
  placements: (Placement | undefined)[];
  makeMaterial: MaterialMaker;
  ownUvs: boolean;
  unlit: boolean;
  signal?: AbortSignal;
}

/** Gives each node a mesh of its own, with a primitive for each atlas that each of its primitives lies in. */
async function dress(
  document: Document,
  { placements, makeMaterial, ownUvs, unlit, signal }: Dressing,
  report: Report,
): Promise<void> {
  const materials = new Map<Material | null, Map<string, Material>>();
  const materialFor: MaterialMaker = (source, atlas, texCoord) => {
    const [made, key] = [materials.get(source) ?? new Map<string, Material>(), `${atlas} ${texCoord}`];
    materials.set(source, made.set(key, made.get(key) ?? makeMaterial(source, atlas, texCoord)));
    return made.get(key) as Material;
  };
  const dressed = (source: Primitive, placement: Placement): Promise<Primitive[]> => {
    const sets = usedSets(document, source.getMaterial());
    const keepsUvs = ownUvs && !unlit && sets.every((set) => set < 2);
    const texCoord = unlit ? 0 : keepsUvs ? 1 : Math.max(0, ...sets) + 1;
    return inOrder([...new Set(placement.atlases)], async (atlas) => {
      await pause(signal);
      const primitive = keepsUvs
        ? source.clone()
        : await cutPrimitive(document, source, placement, { atlas, texCoord, signal }, report);
      // Vertex colours are part of the painting, and the variants' materials would read the wrong UVs.
      if (unlit) primitive.getAttribute('COLOR_0')?.dispose();
      if (unlit) primitive.setExtension('KHR_materials_variants', null);
      return primitive.setMaterial(materialFor(source.getMaterial(), atlas, texCoord));
    });
  };

  let first = 0;
  for (const node of shownNodes(document)) {
    const primitives = node.getMesh()?.listPrimitives() ?? [];
    const surfaces = primitives.filter((primitive) => triangleCount(primitive) > 0);
    const copies = expandCopies(document, node);
    for (const [index, copy] of copies.entries()) {
      const mesh = copy.getMesh()?.clone() ?? document.createMesh();
      for (const primitive of primitives) {
        const at = surfaces.indexOf(primitive);
        const placement = at < 0 ? undefined : placements[first + at * copies.length + index];
        mesh.removePrimitive(primitive);
        for (const part of placement ? await dressed(primitive, placement) : [primitive]) mesh.addPrimitive(part);
      }
      copy.setMesh(mesh);
    }
    first += surfaces.length * copies.length;
  }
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
  { unlit = false, exposure, toneMapping, ...options }: GltfBakeOptions,
  { name, context, codecs, executorFor, isPrivate }: Surroundings,
): Promise<BakeResult> {
  const report = createReport(name, context);
  const scene = await documentToScene(document, name, context);
  await pause(options.signal);
  checkMatch(document, scene, report);
  if (scene.instances.every(({ material }) => material.unlit)) report.refuse('it has no surface that takes light');
  const paintings: Painting[] = [];
  const result = await withBaker(scene, options, async (baker) => {
    const baked = await (executorFor ? baker.bakeWith(executorFor) : baker.bake());
    for (const [atlas, lightmap] of unlit ? baked.lightmaps.entries() : []) {
      paintings.push(
        await baker.prepared.use((world) => paintAtlas(world, baker.layout, atlas, lightmap), options.signal),
      );
    }
    return baked;
  });

  const { signal } = options;
  const disposeOrphans = watchForOrphans(document);
  const makeMaterial = unlit
    ? await unlitMaterials(
        document,
        paintings,
        { toneMapping, exposure: exposure ?? scene.exposure },
        { codecs, signal },
      )
    : await lightmapMaterials(document, result.lightmaps, { codecs, signal });
  const placements = result.placements.map((placement, i) =>
    unlit && isGlass(scene.instances[i].material) ? undefined : placement,
  );
  await dress(
    document,
    { placements, makeMaterial, ownUvs: result.stats.ownUvs, unlit, signal: isPrivate ? signal : undefined },
    report,
  );
  disposeOrphans();
  const root = document.getRoot();
  if (!unlit) root.setExtras({ ...root.getExtras(), bakedLight: options.indirect ? 'indirect' : 'all' });
  return result;
}
