import { Document } from '@gltf-transform/core';
import { MeshoptEncoder } from 'meshoptimizer/encoder';
import { describe, expect, it } from 'vitest';
import { documentToScene } from '../../../src/formats/gltf/convert/scene.ts';
import { identity, translation } from '../../../src/scene/math.ts';
import { memoryContext } from '../memory-context.ts';
import { dataUri, frontNormals, load, rounded, triangleFile, worldCorners } from './build.ts';

const QUARTER_TURN_Z = [0, 0, Math.SQRT1_2, Math.SQRT1_2];
const cornersOf = (scene, index = 0) => worldCorners(scene.instances[index]).map(rounded);

describe('glTF geometry', () => {
  it('composes transforms down the tree, and shares a mesh among nodes', async () => {
    const { json } = triangleFile();
    json.nodes = [
      { translation: [5, 0, 0], rotation: QUARTER_TURN_Z, children: [1] },
      { mesh: 0, scale: [2, 3, 1] },
      { mesh: 0 },
    ];
    const scene = await load(json);
    expect(cornersOf(scene).flat()).toEqual([5, 0, 0, 5, 2, 0, 2, 0, 0]);
    expect(scene.instances[1].mesh).toBe(scene.instances[0].mesh);
    expect(scene.exposure).toBeUndefined();
  });

  it('keeps a matrix that shears and flattens', async () => {
    const { json, node } = triangleFile();
    node.matrix = [1, 0, 0, 0, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 7, 1];
    expect((await load(json)).instances[0].transform).toEqual(node.matrix);
  });

  it('shows the default scene only, each node once, without hidden branches', async () => {
    const { json } = triangleFile();
    const hidden = { KHR_node_visibility: { visible: false } };
    json.nodes = [
      { mesh: 0 },
      { children: [2], translation: [1, 0, 0] },
      { mesh: 0, name: 'shown' },
      { children: [4], extensions: hidden },
      { mesh: 0 },
    ];
    Object.assign(json, { scene: 1, scenes: [{ nodes: [0] }, { nodes: [1, 2, 3] }] });
    expect((await load(json)).instances).toMatchObject([{ name: 'shown', transform: translation([1, 0, 0]) }]);
  });

  it.each([
    ['strip', 5, [0, 1, 0, 0, 0, 0, 1, 1, 0, 1, 0, 0, 2, 1, 0]],
    ['fan', 6, [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, -1, 1, 0]],
  ])('turns all of a %s one way', async (_, mode, positions) => {
    const { json, accessor, primitive } = triangleFile();
    Object.assign(primitive, { mode, attributes: { POSITION: accessor('VEC3', positions) } });
    expect(frontNormals((await load(json)).instances[0])).toEqual(Array(3).fill([0, 0, 1]));
  });

  it('warns of lines, and refuses them when they are all there is', async () => {
    const { json, primitive } = triangleFile();
    json.meshes[0].primitives.push({ ...primitive, mode: 1 });
    expect((await load(json)).warnings).toEqual([expect.stringMatching(/points and lines/)]);
    primitive.mode = 0;
    await expect(load(json)).rejects.toThrow(/only points or lines/);
  });

  it('dequantizes, and takes only the vertices that a primitive uses', async () => {
    const { json, accessor, primitive } = triangleFile();
    const positions = new Int16Array([9, 9, 9, -32768, 0, 0, 32767, 0, 0, 0, 32767, 0]);
    primitive.attributes.POSITION = accessor('VEC3', positions, { normalized: true });
    primitive.attributes.COLOR_0 = accessor('VEC3', new Uint8Array([9, 9, 9, 255, 0, 51, 0, 0, 0, 0, 0, 0]), {
      normalized: true,
    });
    primitive.indices = accessor('SCALAR', new Uint8Array([1, 2, 3]));
    const { mesh } = (await load(json)).instances[0];
    expect([...mesh.positions]).toEqual([-1, 0, 0, 1, 0, 0, 0, 1, 0]);
    expect(rounded(mesh.colors.subarray(0, 4))).toEqual([1, 0, 0.2, 1]);
  });

  it('applies sparse values to an accessor that has its own offset', async () => {
    const { json, view, accessor, primitive } = triangleFile();
    const indices = { bufferView: view(new Uint8Array([2])), componentType: 5121 };
    const sparse = { count: 1, indices, values: { bufferView: view(new Float32Array([0, 8, 0])) } };
    primitive.attributes.POSITION = accessor('VEC3', [7, 7, 7, 0, 0, 0, 1, 0, 0, 0, 1, 0], {
      byteOffset: 12,
      count: 3,
      sparse,
    });
    expect(cornersOf(await load(json)).flat()).toEqual([0, 0, 0, 1, 0, 0, 0, 8, 0]);
  });

  it.each(['EXT', 'KHR'])('decodes %s_meshopt_compression', async (prefix) => {
    const { json } = triangleFile();
    await MeshoptEncoder.ready;
    const positions = new Float32Array([1, 2, 3, 4, 5, 6, 7, 8, 0]);
    const packed = MeshoptEncoder.encodeGltfBuffer(new Uint8Array(positions.buffer), 3, 12, 'ATTRIBUTES');
    json.buffers = [{ byteLength: 36 }, { uri: dataUri(packed), byteLength: packed.length }];
    const span = { buffer: 1, byteLength: packed.length, byteStride: 12, count: 3, mode: 'ATTRIBUTES' };
    json.bufferViews[0].extensions = { [`${prefix}_meshopt_compression`]: span };
    expect((await load(json)).instances[0].mesh.positions).toEqual(positions);
    span.count = 1e9;
    await expect(load(json)).rejects.toThrow(/would unpack to more than/);
  });

  it('places GPU instances inside their node', async () => {
    const { json, accessor, node } = triangleFile();
    const attributes = {
      TRANSLATION: accessor('VEC3', [0, 0, 0, 1, 0, 0]),
      ROTATION: accessor('VEC4', [0, 0, 0, 1, ...QUARTER_TURN_Z]),
    };
    Object.assign(node, { scale: [2, 2, 2], extensions: { EXT_mesh_gpu_instancing: { attributes } } });
    const scene = await load(json);
    expect(cornersOf(scene, 1).flat()).toEqual([2, 0, 0, 2, 2, 0, 0, 0, 0]);
    expect(scene.instances[1].mesh).toBe(scene.instances[0].mesh);
  });

  it("morphs by the mesh's weights, or the node's", async () => {
    const { json, accessor, primitive } = triangleFile();
    primitive.targets = [{ POSITION: accessor('VEC3', [0, 0, 4, 0, 0, 0, 0, 0, 0]) }];
    json.meshes[0].weights = [0.5];
    json.nodes.push({ mesh: 0, weights: [1] });
    const scene = await load(json);
    expect([cornersOf(scene, 0)[0][2], cornersOf(scene, 1)[0][2]]).toEqual([2, 4]);
  });

  it("skins by the joints, ignoring the mesh node's transform", async () => {
    const { json, accessor, primitive, node } = triangleFile();
    Object.assign(primitive.attributes, {
      NORMAL: accessor('VEC3', [1, 0, 0, 1, 0, 0, 1, 0, 0]),
      JOINTS_0: accessor('VEC4', new Uint8Array([0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0])),
      WEIGHTS_0: accessor('VEC4', [1, 0, 0, 0, 0.5, 0.5, 0, 0, 1, 0, 0, 0]),
    });
    Object.assign(node, { skin: 0, translation: [100, 0, 0] });
    json.nodes.push({ translation: [0, 0, 1], children: [2] }, { rotation: QUARTER_TURN_Z });
    json.skins = [
      { joints: [1, 2], inverseBindMatrices: accessor('MAT4', [...identity(), ...translation([0, 0, 2])]) },
    ];
    const scene = await load(json);
    expect(cornersOf(scene).flat()).toEqual([0, 0, 1, 0.5, 0.5, 2, -1, 0, 3]);
    expect(rounded(scene.instances[0].mesh.normals.subarray(6))).toEqual([0, 1, 0]);
  });

  it('drops triangles that are not finite', async () => {
    const { json, accessor, primitive } = triangleFile();
    primitive.attributes.POSITION = accessor('VEC3', [Number.NaN, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0]);
    const scene = await load(json);
    expect([...scene.instances[0].mesh.indices]).toEqual([3, 4, 5]);
    expect(scene.warnings).toEqual([expect.stringMatching(/not finite/)]);
  });

  it('converts a document made in code', async () => {
    const document = new Document();
    const positions = document
      .createAccessor()
      .setType('VEC3')
      .setArray(new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]));
    const mesh = document.createMesh().addPrimitive(document.createPrimitive().setAttribute('POSITION', positions));
    document.createScene().addChild(document.createNode().setMesh(mesh).setTranslation([0, 0, 3]));
    expect(cornersOf(await documentToScene(document, 'made', memoryContext()))[1]).toEqual([1, 0, 3]);
  });
});
