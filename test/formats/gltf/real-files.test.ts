import { readdirSync } from 'node:fs';
import { validateBytes } from 'gltf-validator';
import { describe, expect, it } from 'vitest';
import { writeGlb } from '../../../src/formats/gltf/write.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import { loadScene } from '../../../src/node/load-scene.ts';
import { countTriangles } from '../../../src/scene/scene.ts';
import { hasShared, sharedPath } from '../../shared.ts';
import { faultsOf, load, worldCorners } from './build.ts';

const files = hasShared
  ? ['formats', 'scenes'].flatMap((folder) =>
      readdirSync(sharedPath(folder), { recursive: true })
        .filter((name) => /\.(gltf|glb)$/i.test(name))
        .map((name) => `${folder}/${name}`),
    )
  : [];
const ONLY_POINTS_OR_LINES = /Mesh_PrimitiveMode_(0[0-37-9]|10)/;

describe.skipIf(!hasShared)('glTF files by other authors', () => {
  it.each(files)('%s', async (name) => {
    const loading = loadScene(sharedPath(name));
    if (ONLY_POINTS_OR_LINES.test(name)) return expect(loading).rejects.toThrow(/only points or lines/);
    const scene = await loading;
    expect(countTriangles(scene)).toBeGreaterThan(0);
    expect(faultsOf(scene)).toEqual([]);
    expect(scene.warnings.filter((warning) => !/points and lines/.test(warning))).toEqual([]);
  });

  it.each(['Box', 'RiggedSimple'])('%s has the same bounds with and without Draco', async (name) => {
    const bounds = async (variant) => {
      const corners = (await loadScene(sharedPath('formats/gltf', name, variant, `${name}.gltf`))).instances.flatMap(
        worldCorners,
      );
      return [Math.min, Math.max].flatMap((pick) =>
        [0, 1, 2].map((axis) => pick(...corners.map((corner) => corner[axis]))),
      );
    };
    expect(await bounds('glTF-Draco')).toEqual((await bounds('glTF')).map((value) => expect.closeTo(value, 1)));
  });

  it.each(['formats/gltf/AttenuationTest/glTF/AttenuationTest.gltf', 'scenes/cornell-box/scene.pbrt'])(
    '%s converts to a valid GLB',
    async (name) => {
      const scene = await loadScene(sharedPath(name));
      const { bytes } = await writeGlb(scene, nodeCodecs);
      expect((await validateBytes(bytes)).issues.numErrors).toBe(0);
      expect(countTriangles(await load(bytes))).toBe(countTriangles(scene));
    },
  );
});
