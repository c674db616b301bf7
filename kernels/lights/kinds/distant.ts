// Suns, and the VPLs that stand for the sky.
import { HUGE, withW } from '../../core/vector';
import { Emission } from '../emission';
import { Light, LightSample } from '../light';

// @inline
export function sampleDistant(light: Light, result: LightSample): void {
  result.direction = light.position;
  result.distance = HUGE;
  result.pdf = 0;
  result.weight = light.intensity;
}

export function emitDistant(light: Light, numbers: v128, result: Emission): void {
  result.arriveFromAfar(withW(light.position, 0), light.intensity, numbers);
}
