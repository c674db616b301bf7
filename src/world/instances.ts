import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf, type Fields, type Heap } from '../backends/cpu/heap.ts';
import { type Material, usesTangents } from '../scene/material.ts';
import { column, determinant, type Mat4, normalMatrix, scale } from '../scene/math.ts';
import type { Instance } from '../scene/scene.ts';
import type { Frame } from './frame.ts';
import { uploadMaterial } from './materials.ts';
import { TextureStore } from './textures.ts';

/** Calls `make` once for each key. */
function once<K, A extends number = Address>(make: (key: K, index: number) => A): (key: K | undefined) => A | 0 {
  const made = new Map<K, A>();
  return (key) => {
    if (key === undefined) return 0;
    const address = made.get(key) ?? make(key, made.size);
    made.set(key, address);
    return address;
  };
}

/** The fields of an `Instance` that follow from its transform. */
export function orientationOf(transform: Mat4): Partial<Fields<'Instance'>> {
  const matrix = normalMatrix(transform);
  let size = 0;
  for (let i = 0; i < 12; i++) size = Math.max(size, Math.abs(matrix[i]));
  const axis = (index: number): number[] => scale(column(matrix, index), 1 / (size || 1));
  return { normalX: axis(0), normalY: axis(1), normalZ: axis(2), handedness: determinant(transform) < 0 ? -1 : 1 };
}

export interface VertexArray {
  source: Float32Array;
  target: Address;
  transform: Mat4;
}

/** Writes each array's transformed positions to its target. */
export async function placeVertices(engine: Engine, arrays: VertexArray[]): Promise<void> {
  const { heap } = engine;
  await heap.scoped(() => {
    const copy = once<Float32Array>((source) => heap.copy(source));
    const transforms = new Float64Array(16 * arrays.length);
    for (const [i, { transform }] of arrays.entries()) transforms.set(transform, 16 * i);
    const job = heap.create('PlaceJob', {
      sources: heap.copy(Uint32Array.from(arrays, ({ source }) => copy(source))),
      targets: heap.copy(Uint32Array.from(arrays, ({ target }) => target)),
      counts: heap.copy(Uint32Array.from(arrays, ({ source }) => source.length / 3)),
      transforms: heap.copy(transforms),
    });
    return engine.run('placeVertices', job, arrays.length);
  });
}

/** Cells of the guide for each instance, and the fewest in all. With these, most cells lie within one instance. */
const GUIDE_CELLS_EACH = 4;
const MIN_GUIDE_CELLS = 8192;

/** The tables that lead from a triangle's number to its instance. */
function uploadGuide(heap: Heap, firstTriangles: Int32Array, triangles: number): Partial<Fields<'Scene'>> {
  const cells = Math.max(MIN_GUIDE_CELLS, GUIDE_CELLS_EACH * firstTriangles.length);
  const guideShift = Math.max(0, Math.ceil(Math.log2(triangles / cells)));
  const guide = new Int32Array((triangles >> guideShift) + 2);
  for (let cell = 0, instance = 0; cell < guide.length; cell++) {
    while (firstTriangles[instance + 1] <= cell * 2 ** guideShift) instance++;
    guide[cell] = instance;
  }
  return { firstTriangles: heap.copy(firstTriangles), instanceGuide: heap.copy(guide), guideShift };
}

/** Fills in the scene's instances, with their materials and textures but not their positions or emitters. */
export async function uploadInstances(engine: Engine, frame: Frame, instances: Instance[]): Promise<void> {
  const { heap } = engine;
  const textures = new TextureStore(engine);
  const material = once<Material, Address<'Material'>>((source, id) =>
    uploadMaterial(heap, textures, frame, source, id),
  );
  const array = once<Float32Array | Uint32Array>((source) => heap.copy(source));
  const records = heap.zeroedRecords('Instance', instances.length);
  const firstTriangles = new Int32Array(instances.length);
  let triangles = 0;
  for (const [i, { mesh, transform, material: source }] of instances.entries()) {
    const triangleCount = mesh.indices.length / 3;
    const uvs = heap.get('Material', material(source), 'textured') ? (mesh.uvs ?? []) : [];
    const record = elementOf('Instance', records, i);
    heap.set('Instance', record, orientationOf(transform));
    heap.set('Instance', record, {
      placement: 0,
      indices: array(mesh.indices),
      normals: array(mesh.normals),
      tangents: array(usesTangents(source) ? mesh.tangents : undefined),
      uv0: array(uvs[0]),
      uv1: array(uvs[1] ?? uvs[0]),
      colors: array(mesh.colors),
      material: material(source),
      firstTriangle: triangles,
      vertexCount: mesh.positions.length / 3,
      triangleCount,
    });
    firstTriangles[i] = triangles;
    triangles += triangleCount;
  }
  heap.set('Scene', engine.scene, { instances: records, ...uploadGuide(heap, firstTriangles, triangles) });
  await textures.fill();
}
