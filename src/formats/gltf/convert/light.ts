import type { Light as GltfLight } from '@gltf-transform/extensions';
import { column, type Mat4, rigidPart, scale } from '../../../scene/math.ts';
import type { Light, SpotLight } from '../../../scene/scene.ts';
import { readExtras } from '../extras.ts';
import type { Report } from '../report.ts';
import { clampRadiance } from './material.ts';

const FALLOFFS: SpotLight['falloff'][] = ['square', 'quartic', 'smooth', 'angle'];

const toDegrees = (angle: number, most: number) => Math.min(Math.max((angle * 180) / Math.PI, 0), most);

/** Candela and lux are taken as they stand, as in three.js. */
export function readLight(source: GltfLight, name: string, world: Mat4, report: Report): Light {
  const intensity = clampRadiance(scale(source.getColor(), source.getIntensity()));
  const [position, direction] = [column(world, 3), scale(column(rigidPart(world), 2), -1)];
  if (source.getType() === 'directional') return { type: 'directional', name, direction, irradiance: intensity };
  if (source.getRange()) report.warn('the "range" of lights is ignored: they fall off with the square of distance');
  if (source.getType() === 'point') return { type: 'point', name, position, intensity };
  const outerAngle = toDegrees(source.getOuterConeAngle(), 180);
  const innerAngle = toDegrees(source.getInnerConeAngle(), outerAngle);
  const falloff = FALLOFFS.find((known) => known === readExtras(source).falloff) ?? 'square';
  return { type: 'spot', name, position, direction, intensity, innerAngle, outerAngle, falloff };
}
