import type * as THREE from 'three';
import { type Material, mapsOf, type TextureMap } from '../scene/material.ts';
import { type Mat4, multiply, type Rgb } from '../scene/math.ts';
import type { Instance, Mesh } from '../scene/scene.ts';
import { tangentsFromUvs } from '../scene/tangents.ts';
import {
  type AnyMaterial,
  BACK_SIDE,
  type Converted,
  createMaterialConverter,
  DOUBLE_SIDE,
  hasObjectSpaceNormals,
  nameOf,
  type Traits,
} from './materials.ts';
import { toTangentSpace } from './normals.ts';
import { convertMap, type TextureReader, type Warn } from './textures.ts';
import { displace, pose, readVertices, turnedOver, type Vertices, withOtherHand } from './vertices.ts';

export interface Part {
  instance: Instance;
  /** three does not draw the backs of its triangles. */
  isCulled: boolean;
}

/** A range of a geometry, as one material draws it. */
interface Shape {
  mesh: Mesh;
  /** In place of the material's, which is in the object's space. */
  normalMap?: TextureMap;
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

function traitsOf({ attributes }: THREE.BufferGeometry, source: AnyMaterial): Traits {
  const isSmooth = Boolean(attributes.normal) && !source.flatShading;
  // For a coat's normal map alone, three does not read them.
  const readsOwn = attributes.tangent && (source.normalMap || source.anisotropy || !source.clearcoat);
  const needsMade = source.anisotropy && !source.normalMap && !source.anisotropyMap && !source.clearcoatNormalMap;
  return {
    hasTangents: isSmooth && Boolean(readsOwn || needsMade),
    colourChannels: source.vertexColors ? (attributes.color?.itemSize ?? 0) : 0,
  };
}

function whyLeftOut(source: AnyMaterial): string | undefined {
  if (!source.colorWrite) return 'it writes no colour';
  // As plain diffuse, it would shut out all light.
  return 'isShaderMaterial' in source && source.side === BACK_SIDE ? 'it is a sky that a shader draws' : undefined;
}

function remember<Value>(
  known: WeakMap<object, Map<string, Value>>,
  owner: object,
  key: string,
  make: () => Value,
): Value {
  const values = known.get(owner) ?? new Map<string, Value>();
  if (!values.has(key)) known.set(owner, values.set(key, make()));
  return values.get(key) as Value;
}

/** Gives a part for each material of each copy. Objects with one geometry share its arrays. */
export function createMeshConverter(
  textures: TextureReader,
  scene: Partial<THREE.Scene>,
  warn: Warn,
): (object: THREE.Mesh) => Part[] {
  const convertMaterial = createMaterialConverter(textures, scene, warn);
  const geometries = new WeakMap<object, Map<string, Vertices>>();
  const ranges = new WeakMap<object, Map<string, Mesh>>();
  const shapes = new WeakMap<object, Map<string, Shape>>();
  const redrawnMaterials = new WeakMap<object, Map<string, Material>>();

  function shapeOf(whole: Vertices, range: Mesh, source: AnyMaterial, traits: Traits, converted: Converted): Shape {
    const { material, uvSets } = converted;
    const needed = Math.max(
      ...mapsOf(material).map(([, { uvSet = 0 }]) => uvSet),
      ...uvSets.map((set, i) => (whole.uvSets[set] ? i : -1)),
    );
    const mesh: Mesh = {
      ...range,
      normals: source.flatShading ? undefined : range.normals,
      tangents: traits.hasTangents ? range.tangents : undefined,
      colors: traits.colourChannels > 0 ? whole.colors : undefined,
      // A set that the geometry lacks is zero in three.
      uvs: uvSets
        .slice(0, needed + 1)
        .map((set) => whole.uvSets[set] ?? new Float32Array((2 * whole.positions.length) / 3)),
    };
    // three's bitangent points toward +v.
    if (traits.hasTangents && mesh.normals) mesh.tangents ??= withOtherHand(tangentsFromUvs(mesh, mesh.normals));
    const { displacementMap, displacementScale: scale = 1, displacementBias: bias = 0 } = source;
    const heights = displacementMap && textures.flat(displacementMap);
    if (heights) {
      const map = convertMap(displacementMap, heights);
      mesh.positions = displace(whole, whole.uvSets[displacementMap.channel], { map, scale, bias });
    }
    if (!material.normalMap || !hasObjectSpaceNormals(source)) return { mesh };
    const redrawn = toTangentSpace(mesh, material.normalMap, source.side === BACK_SIDE ? -1 : 1);
    if (redrawn.overlaps) warn(`${nameOf(source)}: its object-space normalMap is wrong where the UVs overlap.`);
    return { mesh: redrawn.mesh, normalMap: redrawn.map };
  }

  function convertRange(object: THREE.Mesh, whole: Vertices, source: AnyMaterial, first: number, end: number): Part[] {
    const isTurned = source.side === BACK_SIDE;
    // Instances share a mesh only if their indices are one and the same array.
    const range = remember(ranges, whole, `${first} ${end} ${isTurned}`, () => {
      const { positions, normals, tangents } = whole;
      const mesh = { positions, normals, tangents, indices: whole.indices.subarray(first, end) };
      return isTurned ? turnedOver(mesh) : mesh;
    });
    const traits = traitsOf(object.geometry, source);
    return placements(object).map(({ transform, tint }) => {
      const converted = convertMaterial(source, traits, tint);
      const { mesh, normalMap } = remember(shapes, range, source.uuid, () =>
        shapeOf(whole, range, source, traits, converted),
      );
      const plain = converted.material;
      const material = normalMap ? remember(redrawnMaterials, mesh, `${tint}`, () => ({ ...plain, normalMap })) : plain;
      return { instance: { name: object.name, mesh, transform, material }, isCulled: source.side !== DOUBLE_SIDE };
    });
  }

  return (object) => {
    const { geometry, material: materials } = object;
    if (!geometry.attributes.position) return [];
    if ('isInstancedBufferGeometry' in geometry)
      warn(`${nameOf(object)} is drawn once, as only its shader can place its copies.`);
    if ((object as THREE.InstancedMesh).morphTexture) warn(`${nameOf(object)}: its morphTexture is ignored.`);
    const whole = pose(
      object,
      remember(geometries, geometry, '', () => readVertices(geometry)),
    );
    const { drawRange } = geometry;
    const groups = Array.isArray(materials) ? geometry.groups : [{ start: 0, count: Infinity, materialIndex: 0 }];
    return groups.flatMap(({ start, count, materialIndex = 0 }) => {
      const own = [materials].flat()[materialIndex];
      if (!own?.visible) return [];
      const source = ((own.allowOverride !== false && scene.overrideMaterial) || own) as AnyMaterial;
      const reason = whyLeftOut(source);
      if (reason) warn(`${nameOf(source)} is left out: ${reason}.`);
      const first = Math.max(start, drawRange.start);
      const end = Math.min(start + count, drawRange.start + drawRange.count, whole.indices.length);
      return reason ? [] : convertRange(object, whole, source, first, Math.max(first, end - ((end - first) % 3)));
    });
  };
}
