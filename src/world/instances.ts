import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, sizeOf } from '../backends/cpu/heap.ts';
import type { Material } from '../scene/material.ts';
import { column, determinant, type Mat4, multiply, normalMatrix, scale } from '../scene/math.ts';
import type { Instance } from '../scene/scene.ts';
import { type Frame, frameTransform } from './frame.ts';
import { emits, uploadMaterial } from './materials.ts';
import { TextureStore } from './textures.ts';

/** Calls `make` once for each key. */
function once<K>(make: (key: K, index: number) => Address): (key: K | undefined) => Address {
  const made = new Map<K, Address>();
  return (key) => {
    if (key === undefined) return 0;
    const address = made.get(key) ?? make(key, made.size);
    made.set(key, address);
    return address;
  };
}

export function normalAxes(transform: Mat4): Record<'normalX' | 'normalY' | 'normalZ', number[]> {
  const matrix = normalMatrix(transform);
  const size = Math.max(...matrix.slice(0, 12).map(Math.abs)) || 1;
  const [normalX, normalY, normalZ] = [0, 1, 2].map((axis) => scale(column(matrix, axis), 1 / size));
  return { normalX, normalY, normalZ };
}

const emittingSides = (material: Material): number => (emits(material) ? 1 + Number(material.emitsBothSides) : 0);

/** For each emitter, twice its triangle, plus one if it is the back side. */
export function listEmitters(instances: Instance[]): Int32Array {
  const sides: number[] = [];
  let triangle = 0;
  for (const { mesh, material } of instances) {
    const end = triangle + mesh.indices.length / 3;
    const count = emittingSides(material);
    for (let side = 2 * triangle; count > 0 && side < 2 * end; side += 2 / count) sides.push(side);
    triangle = end;
  }
  return Int32Array.from(sides);
}

/** Writes the instances' vertices, in render space. */
export async function placeInstances(engine: Engine, frame: Frame, instances: Instance[]): Promise<void> {
  const { heap } = engine;
  await heap.scoped(() => {
    const positions = once<Float32Array>((source) => heap.copy(source));
    const transforms = new Float64Array(16 * instances.length);
    const toRender = frameTransform(frame);
    for (const [i, { transform }] of instances.entries()) transforms.set(multiply(toRender, transform), 16 * i);
    const sources = heap.copy(Uint32Array.from(instances, ({ mesh }) => positions(mesh.positions)));
    return engine.run(
      'placeInstance',
      heap.create('PlaceJob', { sources, transforms: heap.copy(transforms) }),
      instances.length,
    );
  });
}

/** Fills in the scene's instances, with their materials and textures, in render space. */
export async function uploadInstances(engine: Engine, frame: Frame, instances: Instance[]): Promise<void> {
  const { heap } = engine;
  const textures = new TextureStore(engine);
  const material = once<Material>((source, id) => uploadMaterial(heap, textures, frame, source, id));
  const array = once<Float32Array | Uint32Array>((source) => heap.copy(source));
  const records = heap.records('Instance', instances.length);
  let [triangles, emitters] = [0, 0];
  for (const [i, { mesh, transform, material: source }] of instances.entries()) {
    const triangleCount = mesh.indices.length / 3;
    const uvs = heap.get('Material', material(source), 'textured') ? (mesh.uvs ?? []) : [];
    heap.set('Instance', records + i * sizeOf('Instance'), {
      ...normalAxes(transform),
      positions: heap.allocate(mesh.positions.byteLength),
      indices: array(mesh.indices),
      normals: array(mesh.normals),
      uv0: array(uvs[0]),
      uv1: array(uvs[1] ?? uvs[0]),
      colors: array(mesh.colors),
      material: material(source),
      firstTriangle: triangles,
      firstEmitter: emits(source) ? emitters : -1,
      handedness: determinant(transform) < 0 ? -1 : 1,
      vertexCount: mesh.positions.length / 3,
      triangleCount,
    });
    triangles += triangleCount;
    emitters += emittingSides(source) * triangleCount;
  }
  heap.set('Scene', engine.scene, { instances: records, instanceOf: heap.allocate(4 * triangles) });

  await placeInstances(engine, frame, instances);
  await textures.fill();
}
