import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/node/load-scene.ts';
import { countTriangles } from '../../src/scene/scene.ts';
import { hasShared, sharedPath } from '../shared.ts';

const files = hasShared
  ? readdirSync(sharedPath('formats'), { recursive: true }).filter((name) => /\.(gltf|glb|obj|ply)$/i.test(name))
  : [];

const NO_SURFACE =
  /^(Mesh_PrimitiveMode_(0[0-37-9]|10)\.gltf|(point_cloud|testline|testpoints)\.obj|(points|pond\.0)\.ply)$/;

describe.skipIf(!hasShared)('meshes by other authors', () => {
  test.each(files.filter((name) => NO_SURFACE.test(basename(name))))(
    '%s is refused for having no surface',
    async (name) => {
      await expect(loadScene(sharedPath('formats', name))).rejects.toThrow(/: .*\b(points|lines)\b/);
    },
  );

  test.each(files.filter((name) => !NO_SURFACE.test(basename(name))))('%s loads', async (name) => {
    expect(countTriangles(await loadScene(sharedPath('formats', name)))).toBeGreaterThan(0);
  });
});
