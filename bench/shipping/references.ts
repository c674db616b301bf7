import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createMaterial, type Image, readImage, render, type Scene, writeImage } from '../../src/index.ts';
import { inOrder } from '../../src/pace.ts';
import { stageScene } from '../../src/render/defaults.ts';
import { multiply, scaling, translation } from '../../src/scene/math.ts';
import { sphere } from '../../src/scene/shapes.ts';
import { CACHE, loadNamed } from '../support/scenes.ts';
import type { View } from './draw.ts';
import type { Interior } from './views.ts';

export const FOLDER = join(CACHE, 'shipping');

function withBall(scene: Scene, ball: View['ball']): Scene {
  if (!ball) return scene;
  const { position, radius, metalness: metallic, roughness } = ball;
  const material = createMaterial({ baseColor: [1, 1, 1], metallic, roughness });
  const transform = multiply(translation(position), scaling([radius, radius, radius]));
  return { ...scene, instances: [...scene.instances, { name: 'ball', mesh: sphere(), material, transform }] };
}

/** `render` of the source file from each view, kept until that view changes. */
export function referencesOf(name: Interior, views: View[], threads?: number): Promise<Image[]> {
  mkdirSync(FOLDER, { recursive: true });
  let lit: Scene | undefined;
  return inOrder(views, async (view) => {
    const path = join(
      FOLDER,
      `${name}-${createHash('sha256').update(JSON.stringify(view)).digest('hex').slice(0, 12)}.pfm`,
    );
    if (!existsSync(path)) {
      console.error(`  reference: ${name} from ${view.eye}`);
      // Staged with no eye, it gets the default light that its bake does.
      lit ??= stageScene(await loadNamed(name), { studio: false }).scene;
      const { ball, eye, target, fov, width, height } = view;
      const camera = { eye, target, fov, width, height };
      await writeImage(path, (await render(withBall(lit, ball), { ...camera, up: [0, 1, 0], threads })).image);
    }
    return readImage(path);
  });
}
