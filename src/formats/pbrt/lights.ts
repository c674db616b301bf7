import {
  add,
  column,
  length,
  normalize,
  type Rgb,
  radians,
  scale,
  subtract,
  transformPoint,
  transformVector,
} from '../../scene/math.ts';
import type { Light } from '../../scene/scene.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { clampColor, emittedColor } from './colors.ts';
import type { Build, Placed } from './description.ts';
import { warnOfUnused } from './unused.ts';

function createLight(build: Build, { statement, state: { transform } }: Placed): Light | undefined {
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
  if (type === 'goniometric' || type === 'projection') build.warn(statement, 'shines evenly, without its image');
  if (type === 'point' || type === 'goniometric') {
    return { type: 'point', name: type, position, intensity: intensityOver(4 * Math.PI) };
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
export function createLights(build: Build, lights: Placed[]): Light[] {
  return lights.flatMap((placed) => {
    const light = createLight(build, placed);
    if (light) warnOfUnused(build, placed.statement);
    return light ?? [];
  });
}
