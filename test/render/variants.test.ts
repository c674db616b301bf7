import { expect, test } from 'vitest';
import { diffuseOnly, prepareScene, render, withVariant } from '../../src/index.ts';
import { load, triangleFile } from '../formats/gltf/build.ts';

const VIEW = { width: 8, height: 8, method: 'path', spp: 4, eye: [0.3, 0.3, 1], target: [0.3, 0.3, 0], fov: 10 };
const paint = (baseColorFactor) => ({ pbrMetallicRoughness: { baseColorFactor, metallicFactor: 0 } });

function swatches(mappings = [1, 2].map((material) => ({ material, variants: [material - 1] }))) {
  const { json, primitive } = triangleFile();
  json.materials = [paint([1, 0, 0, 1]), paint([0, 0, 1, 1]), { ...paint([0, 0, 0, 1]), emissiveFactor: [0, 1, 0] }];
  json.extensions = { KHR_materials_variants: { variants: [{ name: 'Navy' }, { name: 'Lit' }, { name: 'Navy' }, {}] } };
  Object.assign(primitive, { material: 0, extensions: { KHR_materials_variants: { mappings } } });
  return load(json);
}

const brightestChannel = ({ image: { data } }) => [0, 1, 2].sort((a, b) => data[b] - data[a])[0];

test('a prepared scene changes variant, and gives the bytes of a fresh render', async () => {
  const scene = { ...(await swatches()), environment: { radiance: [1, 1, 1] } };
  expect(scene.variants).toEqual(['Navy', 'Lit', 'Navy 2', '3']);
  const prepared = await prepareScene(scene, { threads: 1 });
  const names = ['Navy', 'Lit', undefined, '3'];
  const results = await Promise.all(names.map((variant) => prepared.render({ ...VIEW, variant })));
  await prepared.dispose();
  expect(results.map(brightestChannel)).toEqual([2, 1, 0, 0]);
  for (const [i, variant] of names.entries()) {
    const fresh = await render(scene, { ...VIEW, variant, threads: 1 });
    expect([results[i].image, results[i].notices]).toEqual([fresh.image, fresh.notices]);
  }
});

test('diffuseOnly keeps the variants', async () => {
  const { material } = withVariant(diffuseOnly(await swatches()), 'Navy').instances[0];
  expect(material).toMatchObject({ baseColor: [0, 0, 1], specular: 0 });
});

test('a wrong name or index is refused', async () => {
  await expect(render(await swatches(), { variant: 'navy' })).rejects.toThrow(/no variant "navy".*"Navy", "Lit"/);
  await expect(swatches([{ material: 1, variants: [4] }])).rejects.toMatchObject({ name: 'InputError' });
});
