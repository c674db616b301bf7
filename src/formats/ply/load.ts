import { createMaterial } from '../../scene/material.ts';
import { translation } from '../../scene/math.ts';
import { createScene, type Scene } from '../../scene/scene.ts';
import { baseName } from '../file-system.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { parsePly } from './parse.ts';

/** A scene of one matte mesh, in its own colours or texture if it has any. */
export async function loadPly(file: SourceFile, context: LoadContext): Promise<Scene> {
  const { mesh, offset, textureFiles } = parsePly(file, (message) => context.warn(message));
  const material = createMaterial({ name: 'default' });
  if (mesh.uvs && textureFiles.length > 0) {
    if (textureFiles.length > 1) context.warn(`${file.path}: only the first of its textures is used.`);
    const texture = await context.readTexture(textureFiles[0], file.path, true);
    if (texture) {
      material.baseColorMap = { texture };
      // A scan's vertex colours repeat its texture, and would darken it if they multiplied.
      mesh.colors = undefined;
    }
  }
  if (mesh.colors?.some((value, i) => i % 4 === 3 && value < 1)) {
    context.warn(`${file.path}: the alpha of its colours is ignored, so the mesh is opaque.`);
  }
  if (mesh.colors || material.baseColorMap) material.baseColor = [1, 1, 1];
  const name = baseName(file.path);
  return createScene({ instances: [{ name, mesh, material, transform: translation(offset) }] });
}
