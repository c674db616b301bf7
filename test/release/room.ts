// A scene as a user of 0.1.0 writes it: literals, with no help from the library's defaults.
import type { Animation, Camera, Light, Mat4, Material, Mesh, Scene, Texture, TextureMap } from 'lightweave';

export const at = (x: number, y: number, z: number, s = 1): Mat4 => [s, 0, 0, 0, 0, s, 0, 0, 0, 0, s, 0, x, y, z, 1];

/** Only the fields that 0.1.0 requires. */
export const PLAIN: Material = {
  name: 'plain',
  baseColor: [0.5, 0.5, 0.5],
  metallic: 0,
  roughness: 1,
  specular: 0,
  specularColor: [1, 1, 1],
  ior: 1.5,
  varnished: false,
  transmission: 0,
  thin: false,
  attenuationColor: [1, 1, 1],
  attenuationDistance: Number.POSITIVE_INFINITY,
  clearcoat: 0,
  clearcoatRoughness: 0,
  emission: [0, 0, 0],
  emitsBothSides: false,
  unlit: false,
  opacity: 1,
  vertexAlpha: false,
  normalScale: 1,
  bumpScale: 1,
};

export const WHITE: Texture = { name: 'white', width: 2, height: 2, data: new Uint8Array(16).fill(255), srgb: true };
const UPRIGHT: Texture = { name: 'upright', width: 1, height: 1, data: Float32Array.of(0.5, 0.5, 1, 1), srgb: false };
const MAP: TextureMap = {
  texture: WHITE,
  uvSet: 0,
  transform: [1, 0, 0, 1, 0, 0],
  wrapU: 'mirror',
  wrapV: 'clamp',
  nearest: true,
  channel: 1,
};

/** Every field that 0.1.0 has. */
export const ORNATE: Material = {
  ...PLAIN,
  name: 'ornate',
  baseColorMap: { texture: WHITE, wrapU: 'repeat' },
  metallic: 0.2,
  metallicMap: MAP,
  roughness: 0.6,
  roughnessMap: MAP,
  specular: 1,
  specularMap: MAP,
  specularColorMap: MAP,
  varnished: true,
  transmission: 0.1,
  transmissionMap: MAP,
  thin: true,
  clearcoat: 0.5,
  clearcoatMap: MAP,
  clearcoatRoughness: 0.3,
  clearcoatRoughnessMap: MAP,
  emissionMap: MAP,
  opacityMap: MAP,
  vertexAlpha: true,
  alphaCutoff: 0.5,
  normalMap: { texture: UPRIGHT },
  bumpMap: MAP,
};

const indices = Uint32Array.of(0, 1, 2, 0, 2, 3);
/** Two units square, facing +Y. */
export const FLOOR: Mesh = { positions: Float32Array.of(-1, 0, 1, 1, 0, 1, 1, 0, -1, -1, 0, -1), indices };
/** Two units square, facing +Z. */
export const WALL: Mesh = {
  positions: Float32Array.of(-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0),
  indices,
  normals: Float32Array.of(0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1),
  uvs: [Float32Array.of(0, 1, 1, 1, 1, 0, 0, 0)],
  colors: new Float32Array(16).fill(1),
};

export const SUN = { type: 'directional', name: 'sun', direction: [0, -1, 0], irradiance: [2, 2, 2] } satisfies Light;

const LIGHTS: Light[] = [
  { type: 'point', name: 'bulb', position: [0.5, 1.5, 0.5], intensity: [2, 2, 2] },
  {
    type: 'spot',
    name: 'spot',
    position: [-0.5, 1.5, 0],
    intensity: [2, 1, 1],
    direction: [0, -1, 0],
    innerAngle: 20,
    outerAngle: 40,
    falloff: 'square',
  },
];

const CAMERAS: Camera[] = [
  { name: 'front', transform: at(0, 1, 3), projection: 'perspective', fov: 50, fovAxis: 'vertical', aspect: 1.5 },
  { name: 'flat', transform: at(0, 1, 3), projection: 'orthographic', fov: 1, fovAxis: 'vertical', near: 0.1 },
];

/** A floor and a wall, lit by a glowing panel, a bulb and a spot. */
export const room = (): Scene => ({
  instances: [
    { name: 'floor', mesh: FLOOR, material: PLAIN, transform: at(0, 0, 0) },
    { name: 'wall', mesh: WALL, material: ORNATE, transform: at(0, 1, -1) },
    {
      name: 'panel',
      mesh: WALL,
      material: { ...PLAIN, name: 'panel', emission: [3, 3, 3] },
      transform: at(-0.7, 1.7, -0.8, 0.15),
    },
  ],
  lights: LIGHTS,
  cameras: CAMERAS,
  size: { width: 24, height: 16 },
  exposure: 0,
  warnings: [],
});

/** The room, with a floor that sinks by one unit in the first second. */
export function sinkingRoom(): Scene {
  const animation: Animation = {
    nodes: [{ rest: { translation: [0, 0, 0], rotation: [0, 0, 0, 1], scale: [1, 1, 1] } }],
    tracks: [
      {
        node: 0,
        property: 'translation',
        interpolation: 'linear',
        times: Float32Array.of(0, 1),
        values: Float32Array.of(0, 0, 0, 0, -1, 0),
      },
    ],
  };
  const [floor, ...others] = room().instances;
  return { ...room(), instances: [{ ...floor, rig: { node: 0 } }, ...others], animation };
}

/** A grey floor under the sun, whose irradiance is 2 and whose radiance is 1/π. */
export const sunlitFloor = (): Scene => ({ ...room(), instances: room().instances.slice(0, 1), lights: [SUN] });
