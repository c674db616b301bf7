import type * as THREE from 'three';
import { type Mat4, multiply, type Rgb } from '../scene/math.ts';
import type { Instance, Mesh } from '../scene/scene.ts';
import type { MaterialConverter } from './materials.ts';

type Attribute = THREE.BufferAttribute | THREE.InterleavedBufferAttribute;

/** Undoes interleaving and quantization. Components that the attribute lacks are 1. */
function unpack(attribute: Attribute | undefined, size: number): Float32Array | undefined {
  if (!attribute) return undefined;
  const values = new Float32Array(attribute.count * size).fill(1);
  for (let i = 0; i < attribute.count; i++) {
    for (let c = 0; c < Math.min(size, attribute.itemSize); c++) values[i * size + c] = attribute.getComponent(i, c);
  }
  return values;
}

function readVertices({ attributes, index }: THREE.BufferGeometry): Mesh {
  const positions = unpack(attributes.position, 3) ?? new Float32Array();
  return {
    positions,
    indices: index ? Uint32Array.from(index.array) : new Uint32Array(positions.length / 3).map((_, i) => i),
    normals: unpack(attributes.normal, 3),
    tangents: unpack(attributes.tangent, 4),
    uvs: [attributes.uv, attributes.uv1].flatMap((set) => unpack(set, 2) ?? []),
    colors: unpack(attributes.color, 4),
  };
}

/** The vertices after skinning and morphing, with normals made anew for them. */
function readPosed(object: THREE.Mesh): Mesh {
  const geometry = object.geometry.clone();
  const positions = unpack(geometry.attributes.position, 3) as Float32Array;
  const vertex = object.position.clone();
  for (let i = 0; 3 * i < positions.length; i++) object.getVertexPosition(i, vertex).toArray(positions, 3 * i);
  const isSmooth = geometry.hasAttribute('normal');
  geometry
    .deleteAttribute('normal')
    .deleteAttribute('tangent')
    .setAttribute('position', floatAttribute(geometry, positions));
  if (isSmooth) geometry.computeVertexNormals();
  return readVertices(geometry);
}

/** Has the caller's own copy of three make the attribute. */
function floatAttribute(geometry: THREE.BufferGeometry, positions: Float32Array): Attribute {
  const count = positions.length / 3;
  const origin = { x: 0, y: 0, z: 0 } as THREE.Vector3;
  const { position } = geometry.deleteAttribute('position').setFromPoints(Array(count).fill(origin)).attributes;
  position.array.set(positions);
  return position;
}

function placements(object: THREE.Mesh): { transform: Mat4; tint?: Rgb }[] {
  const world = [...object.matrixWorld.elements];
  if (!('isInstancedMesh' in object)) return [{ transform: world }];
  const { count, instanceMatrix, instanceColor } = object as THREE.InstancedMesh;
  return Array.from({ length: count }, (_, i) => ({
    transform: multiply(world, [...instanceMatrix.array.subarray(16 * i, 16 * i + 16)]),
    tint: instanceColor ? ([...instanceColor.array.subarray(3 * i, 3 * i + 3)] as Rgb) : undefined,
  }));
}

/** Gives an instance for each material of each copy. Objects with one geometry share its arrays. */
export function createMeshConverter(convertMaterial: MaterialConverter): (object: THREE.Mesh) => Instance[] {
  const known = new Map<THREE.BufferGeometry, Mesh>();
  const parts = new Map<Mesh, Map<string, Uint32Array>>();
  // Instances share a mesh only if their indices are one and the same array.
  const partOf = (whole: Mesh, first: number, end: number): Uint32Array => {
    const ranges = parts.get(whole) ?? new Map<string, Uint32Array>();
    const part = ranges.get(`${first} ${end}`) ?? whole.indices.subarray(first, end);
    parts.set(whole, ranges.set(`${first} ${end}`, part));
    return part;
  };
  return (object) => {
    const { geometry, material: materials, name } = object;
    if (!geometry.attributes.position) return [];
    const isPosed = 'isSkinnedMesh' in object || object.morphTargetInfluences?.some((weight) => weight !== 0);
    const whole = isPosed ? readPosed(object) : (known.get(geometry) ?? readVertices(geometry));
    if (!isPosed) known.set(geometry, whole);
    const { drawRange } = geometry;
    const groups = Array.isArray(materials) ? geometry.groups : [{ start: 0, count: Infinity, materialIndex: 0 }];
    return groups.flatMap(({ start, count, materialIndex = 0 }) => {
      const source = [materials].flat()[materialIndex] as (THREE.Material & { flatShading?: boolean }) | undefined;
      if (!source?.visible) return [];
      const first = Math.max(start, drawRange.start);
      const end = Math.min(start + count, drawRange.start + drawRange.count, whole.indices.length);
      const mesh = {
        ...whole,
        indices: partOf(whole, first, Math.max(first, end - ((end - first) % 3))),
        normals: source.flatShading ? undefined : whole.normals,
        colors: source.vertexColors ? whole.colors : undefined,
      };
      return placements(object).map(({ transform, tint }) => {
        return { name, mesh, transform, material: convertMaterial(source, tint) };
      });
    });
  };
}
