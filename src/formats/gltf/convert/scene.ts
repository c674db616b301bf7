import type { Document, Scene as GltfScene, Node } from '@gltf-transform/core';
import type { Light as GltfLight } from '@gltf-transform/extensions';
import { LIMITS } from '../../../scene/limits.ts';
import type { Mat4 } from '../../../scene/math.ts';
import { createScene, type Scene } from '../../../scene/scene.ts';
import type { LoadContext } from '../../load-context.ts';
import { readExtras } from '../extras.ts';
import { createReport, quote } from '../report.ts';
import { readAnimation } from './animation.ts';
import { allFinite } from './attributes.ts';
import { readCamera } from './camera.ts';
import { readInstances, readMaterials } from './instances.ts';
import { type Profiles, readLight } from './light.ts';
import { createWorldTransforms, listNodes } from './placement.ts';
import { createRigReader } from './rig.ts';
import { createTextureReader } from './textures.ts';
import { nameVariants } from './variants.ts';

const MOST_STOPS = 128;

/** The picture size and exposure that `writeGlb` keeps. */
function readFilm(source: GltfScene | undefined): Pick<Scene, 'size' | 'exposure'> {
  const { width, height, exposure } = readExtras(source);
  const isSide = (value: unknown): value is number =>
    Number.isInteger(value) && Number(value) > 0 && Number(value) <= LIMITS.imageSide;
  return {
    ...(isSide(width) && isSide(height) && { size: { width, height } }),
    ...(typeof exposure === 'number' && Math.abs(exposure) < MOST_STOPS && { exposure }),
  };
}

/**
 * Converts the default scene of a glTF Transform document, which is not changed. Warnings go to `context`.
 * @param path Names the document in messages, and anchors textures that have a URI but no image.
 * @param matrices Local transforms to use in place of those in the nodes.
 */
export async function documentToScene(
  document: Document,
  path: string,
  context: LoadContext,
  matrices: ReadonlyMap<Node, Mat4> = new Map(),
): Promise<Scene> {
  const report = createReport(path, context);
  const root = document.getRoot();
  const source = root.getDefaultScene() ?? root.listScenes().at(0);
  const nodes = listNodes(source?.listChildren() ?? []);
  const worldOf = createWorldTransforms(matrices, root.listNodes());

  const shown = nodes.filter(({ node, visible }) => visible && node.getMesh()).map(({ node }) => node);
  const readTexture = createTextureReader(path, context, report);
  const played = readAnimation(root, matrices, report);
  const readRigs = played && createRigReader(played, report);
  const variants = nameVariants(document);
  context.planTextures((survey) => {
    const unheard = createReport(path, survey);
    return readMaterials(shown, variants, createTextureReader(path, survey, unheard), unheard);
  });
  const instances = await readInstances(shown, variants, worldOf, readRigs, readTexture, report, context.signal);
  const scene = createScene({ instances, ...readFilm(source), ...(played && { animation: played.animation }) });

  if (variants.size > 0) scene.variants = [...variants.values()];

  const profiles: Profiles = new Map();
  for (const { node, visible } of nodes) {
    const [lens, lamp] = [node.getCamera(), visible && node.getExtension<GltfLight>('KHR_lights_punctual')];
    if (!lens && !lamp) continue;
    const world = worldOf(node);
    if (!allFinite(world)) {
      report.warn(`node ${quote(node.getName())} has a transform that is not finite, and is dropped`);
      continue;
    }
    const camera = lens && readCamera(lens, node.getName() || lens.getName(), world, report);
    const carried = played && { node: played.numbers.get(node) };
    if (camera) scene.cameras.push({ ...camera, ...carried });
    if (lamp)
      scene.lights.push({ ...readLight(lamp, node.getName() || lamp.getName(), world, profiles, report), ...carried });
  }
  return scene;
}
