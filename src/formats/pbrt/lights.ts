import type { Texture, TextureMap } from '../../scene/material.ts';
import {
  add,
  column,
  fromAxes,
  length,
  luminance,
  multiply,
  normalize,
  type Rgb,
  radians,
  scale,
  subtract,
  transformPoint,
  transformVector,
} from '../../scene/math.ts';
import { meanOfProfile, profileDirection, tabulateProfile } from '../../scene/profile.ts';
import type { Light, LightProfile } from '../../scene/scene.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { clampColor, emittedColor } from './colors.ts';
import type { Build, Placed } from './description.ts';
import { sampleSphere } from './environment.ts';
import { warnOfUnused } from './unused.ts';

/** The image of a goniometric light has its pole along +Y, and its azimuth runs from +X toward +Z. */
const PROFILE_TO_LIGHT = fromAxes([1, 0, 0], [0, 0, 1], [0, -1, 0]);
const [MIN_ROWS, MAX_ROWS] = [90, 360];

/** Lights with one image share its table. */
const tables = new WeakMap<Texture, Map<boolean, ReturnType<typeof tabulateProfile>>>();

function tabulateImage(texture: Texture, octahedral: boolean): ReturnType<typeof tabulateProfile> {
  const known = tables.get(texture) ?? new Map();
  const steps = Math.max(MIN_ROWS, Math.min(MAX_ROWS, 2 * texture.height));
  const map: TextureMap = { texture, wrapU: octahedral ? 'clamp' : 'repeat', wrapV: 'clamp' };
  const rgba = new Float64Array(4);
  const intensity = (polar: number, azimuth: number): number => {
    const [x, y, z] = profileDirection(polar, azimuth);
    sampleSphere(octahedral, map, x, y, -z, rgba);
    return luminance([rgba[0], rgba[1], rgba[2]]);
  };
  if (!known.has(octahedral))
    tables.set(texture, known.set(octahedral, tabulateProfile(steps + 1, 2 * steps, intensity)));
  return known.get(octahedral);
}

/** The profile of a goniometric light, and the image's value where that is 1. */
async function readProfile(
  build: Build,
  { statement, state }: Placed,
): Promise<{ profile?: LightProfile; peak: number }> {
  const [v3Name, v4Name] = [statement.string('mapname'), statement.string('filename')];
  const filename = v3Name || v4Name;
  const texture = filename ? await build.context.readTexture(filename, build.path, !v3Name) : undefined;
  if (!texture) return { peak: 1 };
  const { data, width, height } = texture;
  if (v3Name && data.some((value, i) => (i & 3) < 3 && value !== data[i & ~3])) {
    build.warn(statement, "takes its image's brightness, and not its colours");
  }
  const { profile, peak } = tabulateImage(texture, !v3Name && width === height);
  return { profile: { ...profile, transform: multiply(state.transform, PROFILE_TO_LIGHT) }, peak };
}

async function createLight(build: Build, placed: Placed): Promise<Light | undefined> {
  const { statement } = placed;
  const { transform } = placed.state;
  const { type } = statement;
  const from = statement.point('from', [0, 0, 0]);
  const direction = normalize(transformVector(transform, subtract(statement.point('to', [0, 0, 1]), from)));
  if (length(direction) === 0 && (type === 'distant' || type === 'spot' || type === 'projection')) {
    build.warn(statement, 'points nowhere, and is left out');
    return undefined;
  }
  if (type === 'distant') {
    const illuminance = statement.number('illuminance', 0);
    const irradiance = clampColor(scale(emittedColor(build, statement, 'L'), illuminance > 0 ? illuminance : 1));
    return { type: 'directional', name: type, direction, irradiance };
  }

  const power = statement.number('power', 0);
  const intensityOver = (solidAngle: number): Rgb =>
    clampColor(scale(emittedColor(build, statement, 'I'), power > 0 ? power / solidAngle : 1));
  // v3 moves a point light by `from` after the transform, where every other light is moved before it.
  const position =
    build.version === 3 && type === 'point' ? add(column(transform, 3), from) : transformPoint(transform, from);
  if (!position.every((value) => Math.abs(value) <= LARGEST_NUMBER)) throw statement.error('the light is too far away');
  if (type === 'projection') build.warn(statement, 'shines evenly, without its image');
  if (type === 'point' || type === 'goniometric') {
    const { profile, peak } = type === 'point' ? { profile: undefined, peak: 1 } : await readProfile(build, placed);
    const spread = 4 * Math.PI * (profile ? meanOfProfile(profile) || 1 : 1);
    const intensity = clampColor(scale(intensityOver(spread), power > 0 ? 1 : peak));
    return { type: 'point', name: type, position, intensity, ...(profile && { profile }) };
  }
  if (type !== 'spot' && type !== 'projection') {
    build.warn(statement, 'is not supported, and is left out');
    return undefined;
  }
  const cone =
    type === 'spot' ? statement.number('coneangle', 30) : statement.number('fov', build.version === 3 ? 45 : 90) / 2;
  const outerAngle = Math.max(0, Math.min(180, cone));
  const innerAngle = Math.max(0, outerAngle - Math.max(0, statement.number('conedeltaangle', 5)));
  const solidAngle = Math.PI * (2 - Math.cos(radians(innerAngle)) - Math.cos(radians(outerAngle)));
  const falloff = build.version === 3 ? 'quartic' : 'smooth';
  return {
    type: 'spot',
    name: type,
    position,
    direction,
    innerAngle,
    outerAngle,
    falloff,
    intensity: intensityOver(solidAngle),
  };
}

/** Every light but the infinite ones. */
export async function createLights(build: Build, placements: Placed[]): Promise<Light[]> {
  const lights: Light[] = [];
  for (const placed of placements) {
    const light = await createLight(build, placed);
    if (!light) continue;
    warnOfUnused(build, placed.statement);
    lights.push(light);
  }
  return lights;
}
