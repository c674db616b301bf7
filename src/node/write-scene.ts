import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { writeFileAtomically } from './files.ts';
import { nodeCodecs } from './images-codecs.ts';

export interface WrittenScene {
  /** The file's size. */
  bytes: number;
  /** What glTF can't hold, a sentence each. */
  warnings: string[];
}

/** @throws OptionError unless the name is one that `writeScene` takes. */
export function checkSceneName(path: string): void {
  if (!/\.glb$/i.test(path)) throw new OptionError(`can't write ${path}: its name must end in .glb`);
}

/**
 * Writes a scene as one GLB file, which appears whole or not at all.
 * @example
 * const { warnings } = await writeScene('room.glb', await loadScene('room.pbrt'));
 */
export async function writeScene(path: string, scene: Scene): Promise<WrittenScene> {
  checkSceneName(path);
  validateScene(scene);
  const { writeGlb } = await import('../formats/gltf/write.ts');
  const { bytes, warnings } = await writeGlb(scene, nodeCodecs);
  await writeFileAtomically(path, bytes);
  return { bytes: bytes.length, warnings };
}
