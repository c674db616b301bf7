// Gives a document's nodes the meshes and materials that show a bake.
import {
  type Accessor,
  type Document,
  ExtensionProperty,
  type Material,
  type Node,
  type Primitive,
  type Property,
  TextureInfo,
} from '@gltf-transform/core';
import type { MappingList } from '@gltf-transform/extensions';
import { copyCount } from '../../formats/gltf/convert/placement.ts';
import { texCoordOf } from '../../formats/gltf/convert/textures.ts';
import { isSurface, triangleCount } from '../../formats/gltf/convert/topology.ts';
import { quote, type Report } from '../../formats/gltf/report.ts';
import { inOrder, pause } from '../../pace.ts';
import type { Placement } from '../result.ts';
import { MOZ_LIGHTMAP } from './extension.ts';
import { type Cut, cutPrimitive, expandCopies, shownNodes } from './geometry.ts';
import type { Finish } from './lightmaps.ts';

export const VARIANTS = 'KHR_materials_variants';
/** The UV sets that three.js has. */
const DRAWN_SETS = [1, 2, 3, 0];

/** One way to show a bake: with lightmaps, or unlit. */
export interface Outfit {
  /** The set that is to hold a primitive's lightmap UVs, and whether it holds them already. */
  uvSetFor(source: Primitive): { texCoord: number; isKept: boolean };
  /** Completes a copy of `source` that has those UVs. */
  complete(part: Primitive, source: Primitive, atlas: number, texCoord: number): void | Promise<void>;
  /** Gives what stands for a primitive of lines or points. */
  lightLines(source: Primitive, node: Node): Promise<Primitive>;
}

/** The UV sets that a material's own textures read. */
function usedSets(document: Document, holder: Property | null): number[] {
  const edges = holder ? document.getGraph().listChildEdges(holder) : [];
  const names = new Set(edges.map((edge) => edge.getName()));
  return edges.flatMap((edge) => {
    const child = edge.getChild();
    if (child instanceof TextureInfo) return names.has(edge.getName().replace(/Info$/, '')) ? [texCoordOf(child)] : [];
    return child instanceof ExtensionProperty && child.extensionName !== MOZ_LIGHTMAP ? usedSets(document, child) : [];
  });
}

const mappingsOf = (primitive: Primitive) => primitive.getExtension<MappingList>(VARIANTS)?.listMappings() ?? [];

/** Copies each material, its variants' too, once for each atlas and UV set. */
export function litOutfit(
  document: Document,
  { finishes, ownUvs, lightLines }: { finishes: Finish[]; ownUvs: boolean } & Pick<Outfit, 'lightLines'>,
  report: Report,
): Outfit {
  const copies = new Map<Material | null, Map<string, Material>>();
  const copyOf = (source: Material | null, atlas: number, texCoord: number): Material => {
    const [made, key] = [copies.get(source) ?? new Map<string, Material>(), `${atlas} ${texCoord}`];
    if (!made.has(key)) {
      const material = source?.clone() ?? document.createMaterial();
      for (const finish of finishes) finish(document, material, atlas, texCoord);
      copies.set(source, made.set(key, material));
    }
    return made.get(key) as Material;
  };
  return {
    lightLines,
    uvSetFor(source) {
      const materials = [source.getMaterial(), ...mappingsOf(source).map((mapping) => mapping.getMaterial())];
      const sets = materials.flatMap((material) => usedSets(document, material));
      if (ownUvs && sets.every((set) => set < 2)) return { texCoord: 1, isKept: true };
      const free = DRAWN_SETS.find((set) => !sets.includes(set));
      if (free === undefined) {
        const name = quote(materials[0]?.getName() ?? '');
        report.warn(`material ${name} reads four UV sets, so its lightmap takes a fifth, which three.js can't draw`);
      }
      return { texCoord: free ?? Math.max(...sets) + 1, isKept: false };
    },
    complete(part, source, atlas, texCoord) {
      part.setMaterial(copyOf(source.getMaterial(), atlas, texCoord));
      const list = source.getExtension<MappingList>(VARIANTS)?.clone();
      if (!list) return;
      for (const mapping of list.listMappings())
        list
          .removeMapping(mapping)
          .addMapping(mapping.clone().setMaterial(copyOf(mapping.getMaterial(), atlas, texCoord)));
      part.setExtension(VARIANTS, list);
    },
  };
}

/**
 * Gives each baked node a mesh of its own, with a primitive for each atlas that each of its primitives lies in.
 * A node with nothing baked keeps its mesh and its GPU instances.
 */
export async function dress(
  document: Document,
  placements: (Placement | undefined)[],
  outfit: Outfit,
  report: Report,
  signal?: AbortSignal,
): Promise<void> {
  const cutsOf = new Map<Accessor | null, Cut[]>();
  const dressed = (source: Primitive, placement: Placement): Promise<Primitive[]> => {
    const { texCoord, isKept } = outfit.uvSetFor(source);
    const positions = source.getAttribute('POSITION');
    const cuts = cutsOf.get(positions) ?? [];
    cutsOf.set(positions, cuts);
    return inOrder([...new Set(placement.atlases)], async (atlas) => {
      await pause(signal);
      const part = isKept
        ? source.clone()
        : await cutPrimitive(document, source, placement, { atlas, texCoord, cuts, signal }, report);
      await outfit.complete(part, source, atlas, texCoord);
      return part;
    });
  };

  let next = 0;
  for (const node of shownNodes(document)) {
    const primitives = node.getMesh()?.listPrimitives() ?? [];
    const surfaces = primitives.filter((primitive) => triangleCount(primitive) > 0);
    const own = placements.slice(next, next + surfaces.length * copyCount(node));
    next += own.length;
    if (!own.some(Boolean) && primitives.every(isSurface)) continue;
    const copies = expandCopies(document, node);
    for (const [index, copy] of copies.entries()) {
      const mesh = copy.getMesh()?.clone() ?? document.createMesh();
      for (const primitive of primitives) {
        const placement = own[surfaces.indexOf(primitive) * copies.length + index];
        mesh.removePrimitive(primitive);
        if (placement) for (const part of await dressed(primitive, placement)) mesh.addPrimitive(part);
        else mesh.addPrimitive(isSurface(primitive) ? primitive : await outfit.lightLines(primitive, copy));
      }
      copy.setMesh(mesh);
    }
  }
  for (const { primitive } of [...cutsOf.values()].flat()) primitive.dispose();
}
