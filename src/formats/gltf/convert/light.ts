import type { Light as GltfLight } from '@gltf-transform/extensions';
import { InputError } from '../../../scene/errors.ts';
import { column, type Mat4, rigidPart, scale } from '../../../scene/math.ts';
import type { Light, LightProfile, SpotLight } from '../../../scene/scene.ts';
import { parseIes } from '../../ies/load.ts';
import { readExtras } from '../extras.ts';
import { MAX_PROFILES } from '../read/ies.ts';
import { quote, type Report } from '../report.ts';
import { clampRadiance } from './material.ts';

const FALLOFFS: SpotLight['falloff'][] = ['square', 'quartic', 'smooth', 'angle'];

const toDegrees = (angle: number, most: number) => Math.min(Math.max((angle * 180) / Math.PI, 0), most);

/** By the text of their IES files, so that a document's lights share their tables. */
export type Profiles = Map<string, LightProfile | undefined>;

function readProfile(ies: string, name: string, known: Profiles, report: Report): LightProfile | undefined {
  if (known.has(ies)) return known.get(ies);
  if (known.size === MAX_PROFILES) report.refuse(`it has more than the limit of ${MAX_PROFILES} IES profiles`);
  try {
    known.set(ies, parseIes(ies, `the profile of ${quote(name)}`).profile);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report.warn(`a light shines evenly: ${error.message}`);
    known.set(ies, undefined);
  }
  return known.get(ies);
}

const isUpTo = (value: unknown, most: number): value is number =>
  typeof value === 'number' && value > 0 && value <= most;

/** Candela and lux are taken as they stand, as in three.js. */
export function readLight(source: GltfLight, name: string, world: Mat4, profiles: Profiles, report: Report): Light {
  const intensity = clampRadiance(scale(source.getColor(), source.getIntensity()));
  const [position, direction] = [column(world, 3), scale(column(rigidPart(world), 2), -1)];
  const { radius, angularDiameter, ies } = readExtras(source);
  if (source.getType() === 'directional') {
    return {
      type: 'directional',
      name,
      direction,
      irradiance: intensity,
      ...(isUpTo(angularDiameter, 180) && { angularDiameter }),
    };
  }
  if (source.getRange()) report.warn('the "range" of lights is ignored: they fall off with the square of distance');
  const profile = typeof ies === 'string' && readProfile(ies, name, profiles, report);
  const lamp = {
    ...{ name, position, intensity },
    ...(isUpTo(radius, 1e30) && { radius }),
    ...(profile && { profile: { ...profile, transform: rigidPart(world) } }),
  };
  if (source.getType() === 'point') return { type: 'point', ...lamp };
  const outerAngle = toDegrees(source.getOuterConeAngle(), 180);
  const innerAngle = toDegrees(source.getInnerConeAngle(), outerAngle);
  const falloff = FALLOFFS.find((known) => known === readExtras(source).falloff) ?? 'square';
  return { type: 'spot', ...lamp, direction, innerAngle, outerAngle, falloff };
}
