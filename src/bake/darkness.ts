// Says why a bake, or much of one, is black.
import type { Scene } from '../scene/scene.ts';
import { emits } from '../world/materials.ts';
import type { BakeOptions } from './options.ts';

/** From this share of the used texels on, it is worth saying that they are black. */
const NOTABLE_SHARE = 0.9;

function likelyCause(
  { lights, instances, environment }: Scene,
  { indirect, frontOnly, lightGains }: BakeOptions,
): string {
  const hasLamps =
    lights.some((light) => light.type !== 'directional' && Math.max(...light.intensity) > 0) ||
    instances.some(({ material }) => emits(material));
  const hasDaylight =
    lights.some((light) => light.type === 'directional' && Math.max(...light.irradiance) > 0) ||
    Math.max(...(environment?.radiance ?? [0])) > 0;
  if (!hasLamps && !hasDaylight) return 'every light of the scene has a strength of 0';
  const causes = [
    Object.values(lightGains ?? {}).some((gain) => [gain].flat().every((value) => value === 0)) &&
      'a light gain of 0 turns the light off',
    indirect && 'only bounced light is baked, and none bounces from one surface to another',
    hasLamps && 'the lamps are inside solids or shine away',
    hasDaylight && !hasLamps && 'the only light is the sun or sky, and the room has no opening',
    frontOnly
      ? 'the faces point away from the light, and only fronts are baked'
      : 'the faces point away from the light',
  ];
  return `no light reaches the baked sides. Likely causes: ${causes.filter(Boolean).join('; ')}`;
}

/** @param scene With the lights that it was baked in. */
export function explainDarkness(scene: Scene, options: BakeOptions, texels: { used: number; lit: number }): string[] {
  const share = 1 - texels.lit / texels.used;
  if (share < NOTABLE_SHARE) return [];
  const subject = texels.lit === 0 ? 'The lightmap' : `${Math.floor(100 * share)}% of the lightmap`;
  return [`${subject} is black: ${likelyCause(scene, options)}.`];
}
