// Compresses a document's geometry as it is written. The encoders load on first use.
import { type Accessor, type Document, Primitive, type TypedArray } from '@gltf-transform/core';
import { EXTMeshoptCompression, KHRDracoMeshCompression, KHRMeshQuantization } from '@gltf-transform/extensions';
import type { MeshoptEncoder } from 'meshoptimizer';
import { pause } from '../../pace.ts';
import { atlasSetOf, pickElements } from './geometry.ts';
import type { Compression } from './options.ts';

/** Readies a document, and gives the dependencies that its writer needs. */
export type Compressor = (document: Document, signal?: AbortSignal) => Promise<Record<string, unknown>>;

/** Draco's default of 12 bits is a quarter of a texel at size 1024, and more of a tiled texture. */
const DRACO_BITS = { POSITION: 16, NORMAL: 10, TEX_COORD: 16, COLOR: 10, GENERIC: 16 };

const primitivesOf = (document: Document): Primitive[] =>
  document
    .getRoot()
    .listMeshes()
    .flatMap((mesh) => mesh.listPrimitives());

const accessorsOf = (primitive: Primitive): Accessor[] =>
  [primitive, ...primitive.listTargets()].flatMap((holder) => holder.listAttributes());

/** Puts triangles and vertices in the order that the codec predicts best. Shared vertices stay shared. */
async function reorder(document: Document, encoder: typeof MeshoptEncoder, signal?: AbortSignal): Promise<void> {
  const users = new Map<Accessor, Primitive[]>();
  const indicesOf = new Map<Accessor, Set<Accessor | null>>();
  for (const primitive of primitivesOf(document)) {
    const indices = primitive.getIndices();
    if (indices) users.set(indices, [...(users.get(indices) ?? []), primitive]);
    for (const accessor of accessorsOf(primitive))
      indicesOf.set(accessor, (indicesOf.get(accessor) ?? new Set()).add(indices));
  }
  for (const [indices, primitives] of users) {
    await pause(signal);
    const accessors = [...new Set(primitives.flatMap(accessorsOf))];
    const isOwn = accessors.every((accessor) => indicesOf.get(accessor)?.size === 1);
    if (!isOwn || indices.getCount() % 3 > 0 || primitives.some((each) => each.getMode() !== Primitive.Mode.TRIANGLES))
      continue;
    const order = Uint32Array.from(indices.getArray() as TypedArray);
    const [numbers, count] = encoder.reorderMesh(order, true, true);
    const elements = new Uint32Array(count);
    for (const [element, number] of numbers.entries()) if (number < count) elements[number] = element;
    indices.setArray(count < 0xffff ? Uint16Array.from(order) : order);
    for (const accessor of accessors) accessor.setArray(pickElements(accessor, elements));
  }
}

/** Positions stay as they are, so that no node needs another transform and no seam opens. */
async function quantize(document: Document, signal?: AbortSignal): Promise<void> {
  const floatsOf = (accessor: Accessor | null): Float32Array | undefined => {
    const array = accessor?.getArray();
    return array instanceof Float32Array ? array : undefined;
  };
  for (const primitive of primitivesOf(document)) {
    await pause(signal);
    const atlasUvs = primitive.getAttribute(`TEXCOORD_${atlasSetOf(primitive)}`);
    const uvs = floatsOf(atlasUvs);
    if (uvs?.every((at) => at >= 0 && at <= 1))
      atlasUvs?.setArray(Uint16Array.from(uvs, (at) => Math.round(0xffff * at))).setNormalized(true);

    const accessor = primitive.getAttribute('NORMAL');
    const normals = floatsOf(accessor);
    if (!normals?.every((at) => Math.abs(at) < 1.001)) continue;
    // A byte's steps of half a degree would show in sharp reflections.
    const isRough = (primitive.getMaterial()?.getRoughnessFactor() ?? 1) > 0.3;
    const [Integers, full] = isRough ? ([Int8Array, 0x7f] as const) : ([Int16Array, 0x7fff] as const);
    const rounded = normals.map((at) => Math.round(full * Math.min(1, Math.max(-1, at))));
    accessor?.setArray(new Integers(rounded)).setNormalized(true);
    document.createExtension(KHRMeshQuantization).setRequired(true);
  }
}

/** Gives undefined for Draco where there is no encoder for it. */
export async function loadCompressor(compression: Compression): Promise<Compressor | undefined> {
  if (compression === 'none') return async () => ({});
  if (compression === 'meshopt') {
    const { MeshoptEncoder: encoder } = await import('meshoptimizer/encoder');
    await encoder.ready;
    return async (document, signal) => {
      await reorder(document, encoder, signal);
      await quantize(document, signal);
      document.createExtension(EXTMeshoptCompression).setRequired(true);
      return { 'meshopt.encoder': encoder };
    };
  }
  const { default: draco } = await import('draco3dgltf');
  const encoder = await draco.createEncoderModule?.();
  if (!encoder) return undefined;
  return async (document) => {
    document
      .createExtension(KHRDracoMeshCompression)
      .setRequired(true)
      .setEncoderOptions({ quantizationBits: DRACO_BITS });
    return { 'draco3d.encoder': encoder };
  };
}
