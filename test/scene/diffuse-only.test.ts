import { describe, expect, it } from 'vitest';
import { diffuseOnly } from '../../src/scene/diffuse-only.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { identity } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';

const mesh = { positions: new Float32Array(9), indices: new Uint32Array([0, 1, 2]) };
const map = { texture: { name: '', width: 1, height: 1, data: new Uint8Array(4), srgb: true } };
const sceneOf = (...materials) =>
  createScene({ instances: materials.map((material) => ({ name: '', mesh, material, transform: identity() })) });

describe('diffuseOnly', () => {
  it('keeps colour, coverage and emission, and nothing else', () => {
    const kept = {
      baseColor: [1, 0, 0],
      baseColorMap: map,
      opacity: 0.5,
      opacityMap: map,
      alphaCutoff: 0.2,
      emission: [1, 2, 3],
      emitsBothSides: true,
    };
    const material = createMaterial({
      ...kept,
      metallic: 1,
      roughness: 0,
      specular: 1,
      clearcoat: 1,
      varnished: true,
      normalMap: map,
      bumpMap: map,
    });
    const scene = sceneOf(material, material);
    const before = structuredClone(scene);
    const [first, second] = diffuseOnly(scene).instances;
    expect(first.material).toEqual(createMaterial(kept));
    expect(second.material).toBe(first.material);
    expect(scene).toEqual(before);
  });

  it('gives a dim metal the colour of its reflection, and leaves black plastic black', () => {
    const black = { baseColor: [0, 0, 0], specular: 0.5 };
    const scene = sceneOf(createMaterial({ ...black, specularColor: [20, 10, 5] }), createMaterial(black));
    const [metal, plastic] = diffuseOnly(scene).instances.map(({ material }) => material.baseColor);
    expect(metal).toEqual([0.4, 0.2, 0.1].map((value) => expect.closeTo(value, 6)));
    expect(plastic).toEqual([0, 0, 0]);
  });

  it.each([
    [{ transmission: 1 }, 0],
    [{ transmission: 1, thin: true, roughness: 0 }, 0],
    [{ transmission: 0.3 }, 1],
    [{ transmission: 1, metallic: 1 }, 1],
    [{ transmission: 1, emission: [1, 1, 1] }, 1],
  ])('of %j leaves %i surfaces', (fields, count) => {
    expect(diffuseOnly(sceneOf(createMaterial(fields))).instances).toHaveLength(count);
  });
});
