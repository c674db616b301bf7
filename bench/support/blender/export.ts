// A scene as `scene.py` reads it. Blender 3.4's glTF importer would lose the sky, and most of each material.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { halfExtents, type Size } from '../../../src/core/view.ts';
import type { Scene } from '../../../src/index.ts';

/** NumPy's names. */
const DTYPES: Record<string, string> = { Uint8Array: 'u1', Uint32Array: 'u4', Float32Array: 'f4' };

/** Writes `scene.json`, and its typed arrays into `arrays.bin`. */
export function exportScene(folder: string, scene: Scene, size: Size): void {
  const materials = [...new Set(scene.instances.map(({ material }) => material))];
  const [camera] = scene.cameras;
  const description = {
    view: { ...size, halfWidth: halfExtents(camera, size)[0] },
    camera,
    materials,
    instances: scene.instances.map((instance) => ({ ...instance, material: materials.indexOf(instance.material) })),
    lights: scene.lights,
    environment: scene.environment,
  };
  const arrays: Uint8Array[] = [];
  const offsets = new Map<ArrayBufferView, number>();
  let end = 0;
  const json = JSON.stringify(description, function (this: Record<string, unknown>, key, value) {
    // `value` has been through `toJSON`, which turns a Buffer into a list.
    const array = this[key];
    if (!(array instanceof Uint8Array || array instanceof Uint32Array || array instanceof Float32Array)) return value;
    if (!offsets.has(array)) {
      offsets.set(array, end);
      arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
      end += array.byteLength;
    }
    return { dtype: DTYPES[array[Symbol.toStringTag]], offset: offsets.get(array), count: array.length };
  });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'arrays.bin'), Buffer.concat(arrays));
  writeFileSync(join(folder, 'scene.json'), json);
}
