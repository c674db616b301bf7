import { Document, NodeIO } from '@gltf-transform/core';
import { KHRDracoMeshCompression } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeGlb } from '../../../src/formats/gltf/write.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import { InputError } from '../../../src/scene/errors.ts';
import { dataUri, faultsOf, load, triangleFile } from './build.ts';
import { camera, sceneWith, texture } from './sample.ts';

const map = { texture: texture([1, 2, 3, 4], true), transform: [2, 0, 0, 2, 0, 0], nearest: true };
const lights = [
  {
    type: 'spot',
    name: '',
    position: [0, 1, 0],
    direction: [0, -1, 0],
    intensity: [1, 2, 3],
    innerAngle: 5,
    outerAngle: 9,
    falloff: 'angle',
  },
];
const material = { baseColorMap: map, opacity: 0.5, emission: [3, 2, 1], transmission: 1, clearcoat: 1, ior: 2 };
const { bytes: glb } = await writeGlb(
  sceneWith(material, { lights, cameras: [camera(), camera({ projection: 'orthographic' })], exposure: 1 }),
  nodeCodecs,
);

/** The GLB as JSON, with a skin, a morph, a sparse accessor and instancing added. */
function richJson() {
  const end = 20 + Buffer.from(glb).readUInt32LE(12);
  const json = JSON.parse(Buffer.from(glb.subarray(20, end)).toString());
  json.buffers[0].uri = dataUri(glb.subarray(end + 8));
  const [primitive] = json.meshes[0].primitives;
  const { POSITION, NORMAL } = primitive.attributes;
  const { bufferView, byteOffset } = json.accessors[primitive.indices];
  const zeros = json.accessors.push({ type: 'VEC4', componentType: 5121, count: 3 }) - 1;
  const sparse = {
    count: 1,
    indices: { bufferView, byteOffset, componentType: 5123 },
    values: { bufferView, byteOffset },
  };
  const weights = json.accessors.push({ ...json.accessors[zeros], normalized: true, sparse }) - 1;
  Object.assign(primitive.attributes, { JOINTS_0: zeros, WEIGHTS_0: weights });
  primitive.targets = [{ POSITION: NORMAL }];
  json.skins = [{ joints: [1, 2] }];
  const extensions = { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: POSITION } } };
  Object.assign(json.nodes[0], { skin: 0, weights: [0.5], children: [1], extensions });
  return json;
}

async function dracoGlb() {
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type, array) => document.createAccessor('', buffer).setType(type).setArray(array);
  const primitive = document.createPrimitive().setIndices(accessor('SCALAR', new Uint16Array([0, 1, 2, 2, 1, 3])));
  primitive.setAttribute('POSITION', accessor('VEC3', new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0])));
  document.createScene().addChild(document.createNode().setMesh(document.createMesh().addPrimitive(primitive)));
  document.createExtension(KHRDracoMeshCompression).setRequired(true);
  const io = new NodeIO().registerExtensions([KHRDracoMeshCompression]);
  return Buffer.from(
    await io.registerDependencies({ 'draco3d.encoder': await draco.createEncoderModule() }).writeBinary(document),
  );
}

async function expectSoundOrRefused(content) {
  const outcome = await load(content).catch((error) => error);
  if (outcome instanceof Error && !(outcome instanceof InputError)) throw outcome;
  if (!(outcome instanceof Error)) expect(faultsOf(outcome)).toEqual([]);
}

describe('damaged glTF', () => {
  const zeros = (count) => ({ type: 'VEC3', componentType: 5126, count });
  it.each([
    [/version "1.0"/, ({ json }) => Object.assign(json.asset, { version: '1.0' })],
    [/requires the extension "X_new"/, ({ json }) => Object.assign(json, { extensionsRequired: ['X_new'] })],
    [/nodes\[0\].mesh: refers to meshes\[3\]/, ({ node }) => Object.assign(node, { mesh: 3 })],
    [/nodes\[0\].scale: expected 3 numbers/, ({ node }) => Object.assign(node, { scale: [1, null, 1] })],
    [/cycle/, ({ json }) => json.nodes.push({ children: [2] }, { children: [1] })],
    [/two parents/, ({ json }) => json.nodes.push({ children: [0] }, { children: [0] })],
    [/accessors\[0\]: its 1000000000 elements/, ({ json }) => Object.assign(json.accessors[0], { count: 1e9 })],
    [/bufferViews\[0\]: it ends at byte 40/, ({ json }) => Object.assign(json.bufferViews[0], { byteOffset: 4 })],
    [/would unpack to more than/, ({ json }) => json.accessors.fill(zeros(1e9))],
    [
      /vertex 3, but there are 3/,
      ({ primitive, accessor }) => Object.assign(primitive, { indices: accessor('SCALAR', new Uint8Array([0, 1, 3])) }),
    ],
    [/too many/, ({ json }) => Object.assign(json, { materials: Array(150_000).fill({}) })],
    [
      /limit of 20000000 triangles/,
      ({ json }) =>
        Object.assign(json, {
          accessors: [zeros(300_000)],
          meshes: Array(300).fill(json.meshes[0]),
          nodes: Array.from({ length: 300 }, (_, mesh) => ({ mesh })),
        }),
    ],
    [
      /limit of 2000000000 triangles, counting instances/,
      ({ json }) => Object.assign(json, { accessors: [zeros(3e6)], nodes: Array(2001).fill({ mesh: 0 }) }),
    ],
    [
      /more instances than/,
      ({ json, node }) =>
        Object.assign(node, {
          extensions: { EXT_mesh_gpu_instancing: { attributes: { SCALE: json.accessors.push(zeros(3e6)) - 1 } } },
        }),
    ],
    [/without the buffer "gone.bin"/, ({ json }) => Object.assign(json.buffers[0], { uri: 'gone.bin' })],
  ])('is refused with %s', async (message, damage) => {
    const file = triangleFile();
    damage(file);
    await expect(load(file.json)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  it('loads what it can without a buffer or an extension', async () => {
    const { json, accessor } = triangleFile();
    json.meshes[0].primitives.push({ attributes: { POSITION: accessor('VEC3', Array(9).fill(1)) } });
    json.buffers[1].uri = 'gone.bin';
    json.extensionsUsed = ['X_new'];
    const { instances, warnings } = await load(json);
    expect(instances).toHaveLength(1);
    expect(warnings).toEqual([expect.stringContaining('X_new'), expect.stringContaining('gone.bin')]);
  });

  it('is refused wherever a GLB is cut', async () => {
    for (const end of [0, 3, 11, 12, 19, 100, glb.length - 1])
      await expect(load(glb.slice(0, end))).rejects.toThrow(InputError);
  });

  it('is refused when a Draco stream claims too much', async () => {
    const bytes = await dracoGlb();
    expect((await load(bytes)).instances[0].mesh.indices).toHaveLength(6);
    bytes.set([255, 255, 255, 127], bytes.indexOf('DRACO') + 12);
    await expect(load(bytes)).rejects.toThrow(/would unpack to more than/);
  });
});

describe('fuzzed glTF gives a sound scene or an InputError', () => {
  const flips = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const flipped = (bytes, changes, start = 0) => {
    const copy = Uint8Array.from(bytes);
    for (const [at, value] of changes) copy[start + (at % (copy.length - start))] = value;
    return copy;
  };

  it('with JSON values replaced', async () => {
    expect((await load(richJson())).instances).toHaveLength(3);
    const slots = (parent) =>
      Object.entries(parent).flatMap(([key, value]) => [
        [parent, key],
        ...(value && typeof value === 'object' ? slots(value) : []),
      ]);
    const values = fc.constantFrom(
      undefined,
      null,
      -1,
      0,
      1,
      2,
      3,
      5,
      0.5,
      5121,
      5126,
      1e9,
      3e38,
      1e300,
      '',
      'VEC2',
      'MAT4',
      true,
      [],
      {},
    );
    const property = fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(), values), { minLength: 1, maxLength: 2 }),
      (changes) => {
        const json = richJson();
        const all = slots(json);
        for (const [at, value] of changes) all[at % all.length][0][all[at % all.length][1]] = value;
        return expectSoundOrRefused(json);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 500, unbiased: true });
  });

  it('with GLB bytes replaced', () =>
    fc.assert(
      fc.asyncProperty(flips, (changes) => expectSoundOrRefused(flipped(glb, changes))),
      { seed: 4, numRuns: 200 },
    ));

  it('with Draco bytes replaced', async () => {
    const bytes = await dracoGlb();
    const property = fc.asyncProperty(flips, (changes) =>
      expectSoundOrRefused(flipped(bytes, changes, bytes.indexOf('DRACO'))),
    );
    await fc.assert(property, { seed: 5, numRuns: 30, unbiased: true });
  });
});
