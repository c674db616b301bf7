import { createMaterial } from '../../scene/material.ts';
import type { Baker } from '../baker.ts';
import { grey, mean } from './colors.ts';
import { COLOR_SLOTS, isBlack, NUMBER_SLOTS, type Surface } from './surface.ts';
import { constant, mixValues, type Value } from './values.ts';

const DEFAULTS = createMaterial();
const isInvisible = ({ opacity }: Surface): boolean => opacity !== undefined && isBlack(opacity);
const isMatte = (surface: Surface): boolean =>
  [surface.specular, surface.metallic, surface.transmission].every((value) => !value || isBlack(value));

/** One surface whose parameters lie between those of two others: all `second` where the amount is 1. */
export function mixSurfaces(baker: Baker, first: Surface, second: Surface, amount: Value): Surface {
  if (!amount.map && amount.factor.every((share) => share <= 0)) return first;
  if (!amount.map && amount.factor.every((share) => share >= 1)) return second;
  if (isInvisible(first) || isInvisible(second)) {
    const opacity = mixValues(baker, first.opacity ?? constant(1), second.opacity ?? constant(1), amount);
    return { ...(isInvisible(first) ? second : first), opacity };
  }
  const [minor, major] = !amount.map && mean(amount.factor) > 0.5 ? [first, second] : [second, first];
  const mixed: Surface = { ...minor, ...major };
  for (const slot of [...NUMBER_SLOTS, ...COLOR_SLOTS]) {
    // A matte surface has no say in the shape or the tint of the other's highlight.
    if ((slot === 'roughness' || slot === 'specularColor') && isMatte(first) !== isMatte(second)) {
      mixed[slot] = (isMatte(first) ? second : first)[slot];
      continue;
    }
    const plain = DEFAULTS[slot];
    const fallback = { factor: typeof plain === 'number' ? grey(plain) : plain };
    mixed[slot] = mixValues(baker, first[slot] ?? fallback, second[slot] ?? fallback, amount);
  }
  return mixed;
}
