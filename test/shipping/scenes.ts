import { validateBytes } from 'gltf-validator';
import sharp from 'sharp';
import { readOwnGlb, writeWholeDocument } from '../../src/bake/gltf/files.ts';
import { srgbToLinear } from '../../src/film/srgb.ts';
import { writeGlb } from '../../src/formats/gltf/write.ts';
import { createMaterial, createScene } from '../../src/index.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { identity, multiply, rotation, scaling, translation } from '../../src/scene/math.ts';
import { cube, rectangle } from '../../src/scene/shapes.ts';

export const QUICK = { size: 32, quality: 'draft', vpls: 2000, threads: 1 } as const;

export const place = (mesh, transform = identity(), fields = {}, name = '') => ({
  name,
  mesh,
  transform,
  material: createMaterial(fields),
});
export const room = () => ({ positions: cube().positions, indices: cube().indices.reverse() });
export const floor = (fields = {}, side = 1) =>
  place(rectangle(), multiply(rotation([1, 0, 0], -90), scaling([side, side, 1])), fields, 'floor');
export const sun = (direction = [0, -1, 0]) => ({ type: 'directional', name: '', direction, irradiance: [3, 3, 3] });
export const texture = (width, height, texel, srgb = true) => ({
  ...{ name: '', width, height, srgb },
  data: Uint8Array.from(
    { length: 4 * width * height },
    (_, i) => texel((i >> 2) % width, Math.floor(i / 4 / width))[i & 3] ?? 255,
  ),
});

/** The radiance everywhere in each of `twoRooms`. */
export const [WARM, COLD] = [
  [1, 0.4, 0.1],
  [0.02, 0.06, 0.2],
];
/** A closed room whose walls glow so that all of it has one radiance. */
export const furnace = (radiance, transform = identity()) =>
  place(room(), transform, { emission: radiance.map((value) => value / 2), baseColor: [0.5, 0.5, 0.5], specular: 0 });
/** From x = -2 to 0 and from 0 to 2, with a thin wall between them. */
export const twoRooms = (...others) =>
  createScene({
    instances: [furnace(WARM, translation([-1.005, 0, 0])), furnace(COLD, translation([1.005, 0, 0])), ...others],
  });

export const documentOf = async (scene) => readOwnGlb((await writeGlb(scene, nodeCodecs)).bytes);

export const GLOW = 0.25;
/** A GLB of a red, sunlit sheet that has four UV sets, with a map on each of `sets`. */
export async function withMapsOn(sets) {
  const baseColorMap = { texture: texture(2, 2, () => [255, 0, 0]) };
  const sheet = floor({ baseColor: [1, 1, 1], baseColorMap, specular: 0, emission: [GLOW, 0, 0] });
  const document = await documentOf(createScene({ instances: [sheet], lights: [sun()] }));
  const [primitive] = document.getRoot().listMeshes()[0].listPrimitives();
  const material = primitive.getMaterial();
  for (const set of [1, 2, 3]) primitive.setAttribute(`TEXCOORD_${set}`, primitive.getAttribute('TEXCOORD_0'));
  for (const [i, set] of sets.entries()) {
    const slot = ['BaseColor', 'Emissive', 'Occlusion', 'MetallicRoughness'][i];
    material[`set${slot}Texture`](material.getBaseColorTexture())[`get${slot}TextureInfo`]().setTexCoord(set);
  }
  return writeWholeDocument(document);
}

export const errorsOf = async (bytes) =>
  (await validateBytes(bytes)).issues.messages.filter(({ severity }) => severity === 0);
export const jsonOf = (bytes) =>
  JSON.parse(Buffer.from(bytes.subarray(20, 20 + Buffer.from(bytes).readUInt32LE(12))).toString());
export const rootOf = async (bytes) => (await readOwnGlb(bytes)).getRoot();

/** The red channel of a document's texture, in linear values. */
export async function redOf(stored, srgb = true) {
  const { data, info } = await sharp(stored.getImage()).raw().toBuffer({ resolveWithObject: true });
  const red = Array.from({ length: info.width * info.height }, (_, i) => data[info.channels * i] / 255);
  return srgb ? red.map(srgbToLinear) : red;
}
