// Gives a document's primitives their lightmap UVs.

import {
  type Accessor,
  type Document,
  type Node,
  Primitive,
  type PrimitiveTarget,
  type TypedArray,
  type vec3,
  type vec4,
} from '@gltf-transform/core';
import type { InstancedMesh } from '@gltf-transform/extensions';
import { copyCount, listNodes } from '../../formats/gltf/convert/placement.ts';
import { readTopology, triangleCount } from '../../formats/gltf/convert/topology.ts';
import type { Report } from '../../formats/gltf/report.ts';
import { paced, pause } from '../../pace.ts';
import { weld } from '../atlas/geometry.ts';
import type { Placement } from '../result.ts';
import { type LightmapProperty, MOZ_LIGHTMAP } from './extension.ts';

const INSTANCING = 'EXT_mesh_gpu_instancing';
/** The largest value is kept for restarting strips. */
const MAX_SHORT_INDICES = 65_535;

/** The nodes whose meshes `documentToScene` reads, in its order. */
export function shownNodes(document: Document): Node[] {
  const root = document.getRoot();
  const scene = root.getDefaultScene() ?? root.listScenes().at(0);
  return listNodes(scene?.listChildren() ?? []).flatMap(({ node, visible }) =>
    visible && node.getMesh() ? [node] : [],
  );
}

/** Where an instance of the scene comes from. */
export interface Origin {
  node: Node;
  primitive: Primitive;
}

/** The scene has an instance for each copy of each primitive of each node, in that order. */
export function listOrigins(document: Document): Origin[] {
  return shownNodes(document).flatMap((node) =>
    (node.getMesh()?.listPrimitives() ?? [])
      .filter((primitive) => triangleCount(primitive) > 0)
      .flatMap((primitive): Origin[] => Array(copyCount(node)).fill({ node, primitive })),
  );
}

/** Each copy has light of its own, so it becomes a node of its own. Returns those, in order. */
export function expandCopies(document: Document, node: Node): Node[] {
  const instancing = node.getExtension<InstancedMesh>(INSTANCING);
  if (!instancing) return [node];
  const copies = Array.from({ length: copyCount(node) }, (_, i) => {
    const read = (semantic: string, absent: number[]): number[] =>
      instancing.getAttribute(semantic)?.getElement(i, []) ?? absent;
    const rotation = read('ROTATION', [0, 0, 0, 1]);
    return document
      .createNode(node.getName() && `${node.getName()}_${i}`)
      .setMesh(node.getMesh())
      .setWeights(node.getWeights())
      .setTranslation(read('TRANSLATION', [0, 0, 0]) as vec3)
      .setRotation(rotation.map((value) => value / (Math.hypot(...rotation) || 1)) as vec4)
      .setScale(read('SCALE', [1, 1, 1]) as vec3);
  });
  for (const copy of copies) node.addChild(copy);
  node.setMesh(null).setWeights([]).setExtension(INSTANCING, null);
  return copies;
}

/** The UV set through which a primitive reads its lightmap, if it has one. */
export const atlasSetOf = (primitive: Primitive): number | undefined =>
  primitive.getMaterial()?.getExtension<LightmapProperty>(MOZ_LIGHTMAP)?.textureInfo.getTexCoord();

export function pickElements(source: Accessor, elements: ArrayLike<number>): TypedArray {
  const [from, size] = [source.getArray() as Float32Array<ArrayBuffer>, source.getElementSize()];
  const to = new (from.constructor as Float32ArrayConstructor)(size * elements.length);
  for (let i = 0; i < to.length; i++) to[i] = from[size * elements[Math.floor(i / size)] + (i % size)];
  return to;
}

async function pickAttributes<T extends Primitive | PrimitiveTarget>(
  holder: T,
  elements: number[],
  skipped?: string,
): Promise<T> {
  for (const semantic of holder.listSemantics()) {
    await pause();
    const source = holder.getAttribute(semantic) as Accessor;
    holder.setAttribute(
      semantic,
      semantic === skipped ? null : source.clone().setArray(pickElements(source, elements)),
    );
  }
  return holder;
}

/** The triangles of a primitive that lie in one atlas, with their vertices split. */
export interface Cut {
  source: Primitive;
  texCoord: number;
  picked: number[];
  renumbered: Uint32Array;
  primitive: Primitive;
}

const areEqual = <T>(a: ArrayLike<T>, b: ArrayLike<T>): boolean =>
  a.length === b.length && Array.prototype.every.call(a, (value: T, i: number) => value === b[i]);

/** Such as two placements of a mesh, in different materials. */
const haveSameVertices = (a: Primitive, b: Primitive): boolean =>
  areEqual(a.listSemantics(), b.listSemantics()) &&
  areEqual(a.listAttributes(), b.listAttributes()) &&
  areEqual(a.listTargets(), b.listTargets());

/**
 * A copy of the triangles that lie in one atlas, with vertices split at the charts' edges and the UVs in set `texCoord`.
 * @param cuts Those of the source's positions so far. Instances that are cut alike share all but their lightmap UVs.
 */
export async function cutPrimitive(
  document: Document,
  source: Primitive,
  { atlases, uvs }: Placement,
  { atlas, texCoord, cuts, signal }: { atlas: number; texCoord: number; cuts: Cut[]; signal?: AbortSignal },
  report: Report,
): Promise<Primitive> {
  const { indices, elements } = readTopology(source, 'a mesh', report);
  const corners: number[] = [];
  await paced(indices.length, signal, (corner) => {
    if (atlases[Math.floor(corner / 3)] === atlas) corners.push(corner);
  });
  // A float holds only 24 bits of a vertex's number.
  const keys = new Float32Array(4 * corners.length);
  await paced(corners.length, signal, (i) => {
    const corner = corners[i];
    keys.set([indices[corner] >>> 16, indices[corner] & 0xffff, uvs[2 * corner], uvs[2 * corner + 1]], 4 * i);
  });
  const kept: number[] = [];
  const renumbered = new Uint32Array(corners.length);
  const firsts = await weld(keys, 4, signal);
  await paced(firsts.length, signal, (i) => {
    renumbered[i] = firsts[i] === i ? kept.push(corners[i]) - 1 : renumbered[firsts[i]];
  });
  const picked = kept.map((corner) => elements?.[indices[corner]] ?? indices[corner]);

  const buffer = source.getAttribute('POSITION')?.getBuffer() ?? null;
  const create = (): Accessor => document.createAccessor().setBuffer(buffer);
  let cut = cuts.find(
    (other) =>
      other.texCoord === texCoord &&
      haveSameVertices(other.source, source) &&
      areEqual(other.picked, picked) &&
      areEqual(other.renumbered, renumbered),
  );
  if (!cut) {
    const shared = await pickAttributes(source.clone(), picked, `TEXCOORD_${texCoord}`);
    for (const target of shared.listTargets())
      shared.removeTarget(target).addTarget(await pickAttributes(target.clone(), picked));
    shared.setIndices(create().setArray(kept.length <= MAX_SHORT_INDICES ? new Uint16Array(renumbered) : renumbered));
    cut = { source, texCoord, picked, renumbered, primitive: shared };
    cuts.push(cut);
  }
  const primitive = source.clone().setMode(Primitive.Mode.TRIANGLES).setIndices(cut.primitive.getIndices());
  for (const semantic of source.listSemantics()) primitive.setAttribute(semantic, cut.primitive.getAttribute(semantic));
  for (const target of source.listTargets()) primitive.removeTarget(target);
  for (const target of cut.primitive.listTargets()) primitive.addTarget(target);
  const coordinates = create()
    .setType('VEC2')
    .setArray(new Float32Array(2 * kept.length).map((_, i) => uvs[2 * kept[i >> 1] + (i & 1)]));
  // glTF allows no gap in the numbers of the sets.
  for (let set = 0; set <= texCoord; set++) {
    if (set === texCoord || !primitive.getAttribute(`TEXCOORD_${set}`))
      primitive.setAttribute(`TEXCOORD_${set}`, coordinates);
  }
  return primitive;
}
