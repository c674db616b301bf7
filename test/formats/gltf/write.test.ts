import fc from 'fast-check';
import { validateBytes } from 'gltf-validator';
import { describe, expect, it } from 'vitest';
import { srgbToLinear } from '../../../src/film/srgb.ts';
import { writeGlb } from '../../../src/formats/gltf/write.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import {
  invert,
  multiply,
  rotation,
  scaling,
  transformPoint,
  transformVector,
  translation,
} from '../../../src/scene/math.ts';
import { createScene } from '../../../src/scene/scene.ts';
import { frontNormals, load, rounded, worldCorners } from './build.ts';
import { camera, sceneWith, texture } from './sample.ts';

/** Writes, validates and loads again. */
async function roundTrip(scene) {
  const { bytes, warnings } = await writeGlb(scene, nodeCodecs);
  const { issues } = await validateBytes(bytes);
  // Errors and warnings, but for the one about normal maps without tangents, which glTF tells readers to compute.
  const faults = issues.messages.filter(({ severity, code }) => severity <= 1 && !code.endsWith('TANGENT_SPACE'));
  expect(faults).toEqual([]);
  const loaded = await load(bytes);
  expect(loaded.warnings).toEqual([]);
  return { ...loaded, ...loaded.instances[0], warnings };
}

const near = (values, digits = 3) => Array.from(values, (value) => expect.closeTo(value, digits));

/** The linear value of the first texel of a map. */
function firstTexel({ texture: { data, srgb }, channel: own = 0 }, channel = own) {
  if (data instanceof Float32Array) return data[channel];
  return srgb && channel < 3 ? srgbToLinear(data[channel] / 255) : data[channel] / 255;
}

describe('writeGlb', () => {
  const entry = fc.integer({ min: -8, max: 8 }).map((value) => value / 2);

  it('keeps positions and front sides under any transform', () => {
    const turned = fc
      .tuple(fc.tuple(entry, entry, fc.constant(1)), entry, fc.tuple(entry, entry, entry))
      .map(([axis, turn, size]) => multiply(translation(axis), rotation(axis, 45 * turn), scaling(size)));
    const sheared = fc
      .array(entry, { minLength: 16, maxLength: 16 })
      .map((values) => values.map((value, i) => (i % 4 === 3 ? Number(i === 15) : value)));
    const property = fc.asyncProperty(fc.oneof(turned, sheared), async (transform) => {
      const scene = sceneWith({}, {}, transform);
      const back = await roundTrip(scene);
      const sorted = (instance) => worldCorners(instance).map(rounded).sort().flat();
      expect(sorted(back)).toEqual(near(sorted(scene.instances[0])));
      if (invert(transform)) expect(frontNormals(back)[0]).toEqual(near(frontNormals(scene.instances[0])[0]));
    });
    return fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('keeps the place of something tiny', async () => {
    const transform = translation([1e-6, 0, 0]);
    expect((await roundTrip(sceneWith({}, {}, transform))).transform).toEqual(transform);
  });

  it.each([3, 50_001])('keeps %i instances of one mesh', async (count) => {
    const [first] = sceneWith().instances;
    const instances = Array.from({ length: count }, (_, i) => ({ ...first, transform: translation([1e9 + i, 0, 0]) }));
    const back = await roundTrip(createScene({ instances }));
    expect(new Set(back.instances.map(({ mesh }) => mesh)).size).toBe(1);
    expect(back.instances.at(-1).transform[12]).toBe(1e9 + count - 1);
  });

  it.each([
    {},
    { baseColor: [0.1, 0.2, 0.3], metallic: 1, roughness: 0.25, specular: 1 },
    { specular: 0.5, specularColor: [2, 1, 0.5], ior: 1.7, clearcoat: 1, clearcoatRoughness: 0.2, varnished: true },
    { transmission: 1, attenuationColor: [0.5, 1, 1], attenuationDistance: 3 },
    { transmission: 1 },
    { transmission: 0.5, thin: true },
    { transmission: 1, dispersion: 0.5 },
    { clearcoat: 1, clearcoatIor: 1.8, sheenColor: [1, 0.5, 0], sheenRoughness: 0.4 },
    { anisotropy: 0.5, anisotropyRotation: 1 },
    { iridescence: 0.5, iridescenceIor: 1.6, iridescenceThickness: 50, iridescenceThinnest: 100 },
    { diffuseTransmission: 0.5, diffuseTransmissionColor: [0, 1, 0], thin: true },
    {
      diffuseTransmission: 1,
      diffuseTransmissionColor: [1, 1, 1],
      attenuationColor: [0.5, 1, 1],
      attenuationDistance: 3,
    },
    { emission: [16, 8, 4] },
    { emission: [0.5, 0, 0], emitsBothSides: true },
    { unlit: true, opacity: 0.5, vertexAlpha: true, alphaCutoff: 0.25 },
  ])('keeps the material %j', async (fields) => {
    const scene = sceneWith(fields);
    expect((await roundTrip(scene)).material).toEqual(scene.instances[0].material);
  });

  it('keeps variants, and gives an anisotropic mesh the tangents of its UVs', async () => {
    const scene = sceneWith({ name: 'plain' }, { variants: ['unused', 'brushed'] });
    scene.instances[0].variants = [{ name: 'brushed', material: sceneWith({ anisotropy: 1 }).instances[0].material }];
    const { bytes } = await writeGlb(scene, nodeCodecs);
    expect((await validateBytes(bytes)).issues.numErrors).toBe(0);
    const { variants, instances } = await load(bytes);
    expect(variants).toEqual(scene.variants);
    expect(instances[0]).toMatchObject({
      material: { name: 'plain' },
      variants: [{ name: 'brushed', material: { anisotropy: 1 } }],
    });
    expect(rounded(instances[0].mesh.tangents.subarray(0, 4))).toEqual([1, 0, 0, -1]);
  });

  it('repacks maps into the channels and colour spaces of glTF', async () => {
    const [colour, linear] = [texture([200, 100, 50, 30], true), texture([200, 100, 50, 30, 200, 100, 50, 30], false)];
    const scalars = {
      opacity: [linear, 1],
      roughness: [colour, 0],
      metallic: [linear, 3],
      specular: [linear, 0],
      transmission: [linear, 2],
      clearcoat: [colour, 3],
      clearcoatRoughness: [linear, 0],
      sheenRoughness: [linear, 1],
      iridescence: [linear, 2],
      diffuseTransmission: [linear, 0],
    };
    const colours = {
      baseColor: colour,
      specularColor: linear,
      sheenColor: colour,
      diffuseTransmissionColor: colour,
      emission: texture(new Float32Array([40, 0.5, 2, 1]), false),
    };
    const fields = { normalMap: { texture: linear } };
    for (const [name, [texture, channel]] of Object.entries(scalars))
      Object.assign(fields, { [name]: 0.5, [`${name}Map`]: { texture, channel } });
    for (const [name, texture] of Object.entries(colours))
      Object.assign(fields, { [name]: [1.5, 1, 0.5], [`${name}Map`]: { texture } });

    const { material } = await roundTrip(sceneWith(fields));
    const values = (from) => [
      ...Object.keys(scalars).map((name) => from[name] * firstTexel(from[`${name}Map`])),
      ...Object.keys(colours).flatMap((name) =>
        from[name].map((factor, c) => factor * firstTexel(from[`${name}Map`], c)),
      ),
    ];
    expect(values(material)).toEqual(near(values(fields), 2));
    expect([...material.normalMap.texture.data.subarray(0, 3)]).toEqual([200, 100, 50]);
  });

  it('does not let the alpha of a colour map or of vertices count unasked', async () => {
    const { material, mesh } = await roundTrip(
      sceneWith({ opacity: 0.5, baseColorMap: { texture: texture([1, 2, 3, 0], true) } }),
    );
    expect([...material.baseColorMap.texture.data]).toEqual([1, 2, 3, 255]);
    expect(mesh.colors[7]).toBe(1);
  });

  it('looks textures up at the same place under any UV transform', () => {
    const lookups = ({ mesh, material: { baseColorMap } }) => {
      const [a, b, c, d, e, f] = baseColorMap.transform ?? [1, 0, 0, 1, 0, 0];
      const uvs = mesh.uvs[baseColorMap.uvSet ?? 0];
      return [0, 2, 4].flatMap((i) => [a * uvs[i] + c * uvs[i + 1] + e, b * uvs[i] + d * uvs[i + 1] + f]);
    };
    const transforms = fc
      .tuple(entry, entry, entry, entry, entry, entry, fc.boolean())
      .map(([a, b, c, d, e, f, square]) => (square ? [a, b, -b * c, a * c, e, f] : [a, b, c, d, e, f]));
    const property = fc.asyncProperty(transforms, async (transform) => {
      const sampler = { wrapU: 'mirror', wrapV: 'clamp', nearest: true };
      const scene = sceneWith({ baseColorMap: { texture: texture([1, 2, 3, 4], true), transform, ...sampler } });
      const back = await roundTrip(scene);
      expect(lookups(back)).toEqual(near(lookups(scene.instances[0])));
      expect(back.material.baseColorMap).toMatchObject(sampler);
    });
    return fc.assert(property, { seed: 2, numRuns: 25 });
  });

  it('supplies UVs that a textured mesh lacks', async () => {
    const scene = sceneWith({ baseColorMap: { texture: texture([1, 2, 3, 4], true), uvSet: 1 } });
    scene.instances[0].mesh.uvs = undefined;
    expect((await roundTrip(scene)).mesh.uvs).toHaveLength(2);
  });

  it.each([1, -1])('keeps what a camera of handedness %i sees', async (hand) => {
    const spot = {
      type: 'spot',
      name: '',
      position: [1, 2, 3],
      direction: [0.6, -0.8, 0],
      intensity: [8, 4, 2],
      innerAngle: 30,
      outerAngle: 30,
      falloff: 'smooth',
    };
    const sun = { type: 'directional', name: '', direction: [0, -1, 0], irradiance: [1, 2, 4] };
    const eye = camera({ transform: multiply(camera().transform, scaling([hand, 1, 1])) });
    const scene = sceneWith({}, { cameras: [eye], lights: [spot, sun] }, rotation([0, 1, 0], 30));
    const seen = ({ cameras, instances, lights }) => {
      const view = invert(cameras[0].transform);
      const points = [...worldCorners(instances[0]), lights[0].position].map((point) => transformPoint(view, point));
      const vectors = [...frontNormals(instances[0]), lights[0].direction, lights[1].direction];
      return [...points, ...vectors.map((vector) => transformVector(view, vector))].flat();
    };
    const back = await roundTrip(scene);
    expect(seen(back)).toEqual(near(seen(scene)));
    expect(back.lights).toMatchObject([
      { intensity: [8, 4, 2], outerAngle: expect.closeTo(30), falloff: 'smooth' },
      { irradiance: [1, 2, 4] },
    ]);
  });

  it.each([
    ['vertical', 1],
    ['horizontal', 4 / 3],
    ['shorter', 4 / 3],
    ['longer', 1],
    ['diagonal', 4 / 5],
  ])('makes a %s field of view vertical', async (fovAxis, share) => {
    const film = { size: { width: 300, height: 400 }, exposure: -1 };
    const cameras = [camera({ fov: 90, fovAxis }), camera({ projection: 'orthographic', fov: 6, fovAxis })];
    const back = await roundTrip(sceneWith({}, { cameras, ...film }));
    expect(back).toMatchObject(film);
    expect([Math.tan((back.cameras[0].fov * Math.PI) / 360), back.cameras[1].fov]).toEqual(near([share, 6 * share]));
  });

  it('warns of what glTF cannot hold', async () => {
    const scene = sceneWith(
      { bumpMap: { texture: texture([1, 2, 3, 4], false) } },
      { environment: { radiance: [1, 1, 1] } },
    );
    expect((await roundTrip(scene)).warnings).toEqual([expect.stringMatching(/sky/), expect.stringMatching(/bump/)]);
  });

  it('writes an empty scene', async () => {
    expect((await roundTrip(createScene())).instances).toEqual([]);
  });
});
