import { MATERIAL_PARAMETERS } from '../../scene/material.ts';
import type { Rgb } from '../../scene/math.ts';
import type { Baker } from '../baker.ts';
import { grey, mean } from './colors.ts';
import { COLOR_SLOTS, isBlack, NUMBER_SLOTS, type Surface } from './surface.ts';
import { constant, isColored, mixValues, type Value } from './values.ts';

export const BLENDED = 'is approximated by blending the parameters of its parts';

const GREY_AMOUNT = 'is approximated with one amount for all colours';
const DEFAULTS = Object.fromEntries(MATERIAL_PARAMETERS.map(([name, parameter]) => [name, parameter.default]));
const isInvisible = ({ opacity }: Surface): boolean => opacity !== undefined && isBlack(opacity);
const isMatte = (surface: Surface): boolean =>
  [surface.specular, surface.metallic, surface.transmission].every((value) => !value || isBlack(value));

const reliefOf = ({ normalMap, bump }: Surface): unknown => (normalMap ?? bump?.map)?.texture;
const isLambertian = (surface: Surface): boolean =>
  isMatte(surface) &&
  [surface.clearcoat, surface.diffuseTransmission, surface.sheenColor].every((value) => !value || isBlack(value));
const isOpaque = ({ transmission, opacity }: Surface): boolean =>
  (!transmission || isBlack(transmission)) && (!opacity || (!opacity.map && mean(opacity.factor) >= 1));

/**
 * All `second` where the amount is 1. Its parameters lie between theirs, and two opaque surfaces are kept as its parts.
 * @param warn Completes a sentence about the mixture.
 */
export function mixSurfaces(
  baker: Baker,
  first: Surface,
  second: Surface,
  amount: Value,
  warn: (problem: string) => void,
): Surface {
  if (!amount.map && amount.factor.every((share) => share <= 0)) return first;
  if (!amount.map && amount.factor.every((share) => share >= 1)) return second;
  if (isInvisible(first) || isInvisible(second)) {
    if (isColored(amount)) warn(GREY_AMOUNT);
    const opacity = mixValues(baker, first.opacity ?? constant(1), second.opacity ?? constant(1), amount);
    return { ...(isInvisible(first) ? second : first), opacity };
  }
  const [minor, major] = !amount.map && mean(amount.factor) > 0.5 ? [first, second] : [second, first];
  const mixed: Surface = { ...minor, ...major, mixture: undefined };
  for (const slot of [...NUMBER_SLOTS, ...COLOR_SLOTS]) {
    if (!first[slot] && !second[slot]) continue;
    // A matte surface has no say in the shape or the tint of the other's highlight.
    if ((slot === 'roughness' || slot === 'specularColor') && isMatte(first) !== isMatte(second)) {
      mixed[slot] = (isMatte(first) ? second : first)[slot];
      continue;
    }
    const plain = DEFAULTS[slot];
    const fallback = { factor: typeof plain === 'number' ? grey(plain) : (plain as Rgb) };
    mixed[slot] = mixValues(baker, first[slot] ?? fallback, second[slot] ?? fallback, amount);
  }
  const parts: [Surface, Surface] = [first, second];
  if (reliefOf(first) !== reliefOf(second)) warn('is approximated with one bump or normal map for both its parts');
  if (parts.every(isLambertian)) return mixed;
  if (isColored(amount)) warn(GREY_AMOUNT);
  if (!parts.every(isOpaque) || first.mixture || second.mixture) warn(BLENDED);
  return parts.every(isOpaque) ? { ...mixed, mixture: { parts, amount } } : mixed;
}
