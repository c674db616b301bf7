import type { Material } from '../../scene/material.ts';
import { type Rgb, scale } from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { clampColor, grey, readColor } from './colors.ts';
import type { Build } from './description.ts';
import type { Statement } from './statement.ts';
import { warnOfUnused } from './unused.ts';

/** The fields of a solid that absorbs so much for each unit of length. */
export function attenuationOf(absorption: Rgb): Partial<Material> {
  const strongest = Math.max(...absorption);
  if (strongest < 1e-20) return {};
  return {
    attenuationDistance: 1 / strongest,
    attenuationColor: absorption.map((sigma) => Math.exp(-sigma / strongest)) as Rgb,
  };
}

/** The absorption of a uniform medium colours solid glass. Nothing else of a medium is rendered. */
export function readMedium(build: Build, material: Material, name: string, shape: Statement): Partial<Material> {
  const medium = build.names.medium.get(name);
  if (!medium) {
    build.warn(shape, `uses the medium ${quote(name)}, which is not defined`);
    return {};
  }
  if (medium.type !== 'homogeneous' || material.transmission === 0 || material.thin || medium.find('preset')) {
    build.warn(medium, `named ${quote(name)} is left out: only plain absorption inside glass is supported`);
    return {};
  }
  const coefficient = (key: string, inV3: Rgb): Rgb => {
    const parameter = medium.find(key);
    const given = parameter && readColor(build, medium, parameter, false);
    return clampColor(scale(given ?? (build.version === 3 ? inV3 : grey(1)), medium.number('scale', 1)));
  };
  if (Math.max(...coefficient('sigma_s', [2.55, 3.21, 3.77])) > 0) {
    build.warn(medium, `named ${quote(name)} only absorbs: scattering is not supported`);
  }
  const absorption = coefficient('sigma_a', [0.0011, 0.0024, 0.014]);
  // It shapes only the scattering.
  medium.find('g');
  warnOfUnused(build, medium);
  return attenuationOf(absorption);
}
