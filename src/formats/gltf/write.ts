import { Document, type JSONDocument } from '@gltf-transform/core';
import { determinant, identity, multiply, scaling } from '../../scene/math.ts';
import type { Scene } from '../../scene/scene.ts';
import type { PlatformCodecs } from '../images/decode.ts';
import { writeCameras } from './export/camera.ts';
import { writeInstances } from './export/instances.ts';
import { writeLight } from './export/light.ts';
import type { Output } from './export/output.ts';
import { writeExtras } from './extras.ts';
import { MemoryIO } from './io.ts';
import { DOCUMENT_EXTENSIONS } from './read/extensions.ts';

export interface GlbFile {
  bytes: Uint8Array;
  /** What glTF could not hold, a sentence each. */
  warnings: string[];
}

/** glTF Transform leaves out translations under 10⁻⁵, which a very small scene can't spare. */
class ExactIO extends MemoryIO {
  override async writeJSON(...[document, options]: Parameters<MemoryIO['writeJSON']>): Promise<JSONDocument> {
    const written = await super.writeJSON(document, options);
    const nodes = document.getRoot().listNodes();
    written.json.nodes?.forEach((node, index) => {
      const translation = nodes[index].getTranslation();
      if (translation.some((value) => value !== 0)) node.translation = translation;
    });
    return written;
  }
}

/** Writes a scene as binary glTF 2.0, with its textures as PNG. The scene is not changed. */
export async function writeGlb(scene: Scene, codecs: Pick<PlatformCodecs, 'encodeRaster'>): Promise<GlbFile> {
  const warnings = new Set<string>();
  const document = new Document();
  document.getRoot().getAsset().generator = 'Lightweave';
  const root = document.createScene();
  document.getRoot().setDefaultScene(root);
  writeExtras(root, { ...scene.size, exposure: scene.exposure });

  // A glTF camera can't mirror. Mirroring the world with it gives the same picture.
  const isMirrored = scene.cameras.length > 0 && determinant(scene.cameras[0].transform) < 0;
  const world = isMirrored ? scaling([-1, 1, 1]) : identity();
  const output: Output = {
    document,
    root,
    toWorld: (transform) => multiply(world, transform),
    warn: (message) => warnings.add(message),
  };
  if (isMirrored) output.warn("The world is mirrored in x to keep the picture, as glTF cameras can't mirror.");
  if (scene.environment?.radiance.some((value) => value > 0))
    output.warn('glTF has no sky, so the light from it is left out.');

  await writeInstances(scene, codecs, output);
  for (const light of scene.lights) writeLight(light, output);
  writeCameras(scene, output);

  // glTF allows a file with no scene, but not a scene with no nodes.
  if (root.listChildren().length === 0) root.dispose();

  const bytes = await new ExactIO().registerExtensions(DOCUMENT_EXTENSIONS).writeBinary(document);
  return { bytes, warnings: [...warnings] };
}
