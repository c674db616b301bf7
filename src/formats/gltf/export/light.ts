import { KHRLightsPunctual } from '@gltf-transform/extensions';
import { lookAt, multiply, radians, rigidPart, scale, translation } from '../../../scene/math.ts';
import { meanOfProfile } from '../../../scene/profile.ts';
import type { Light } from '../../../scene/scene.ts';
import { writeExtras } from '../extras.ts';
import { addNode, type Output } from './output.ts';

/** In radians. glTF needs the inner angle to be less than the outer. */
const THINNEST_PENUMBRA = 1e-6;

export function writeLight(light: Light, output: Output): void {
  const color = light.type === 'directional' ? light.irradiance : light.intensity;
  const profile = light.type === 'directional' ? undefined : light.profile;
  const peak = Math.max(...color);
  if (!(peak > 0)) return;
  const lamp = output.document.createExtension(KHRLightsPunctual).createLight(light.name).setType(light.type);
  lamp
    .setIntensity(profile ? peak * meanOfProfile(profile) : peak)
    .setColor(scale(color, 1 / peak).map((value) => Math.min(Math.max(value, 0), 1)) as typeof color);

  if (light.type === 'spot') {
    if (light.outerAngle > 90) output.warn('Spot lights are narrowed to a hemisphere, the widest that glTF allows.');
    if (light.falloff !== 'square') {
      output.warn("Other programs will fade the edges of spot lights by glTF's curve instead of the scene's.");
    }
    const outer = Math.max(radians(Math.min(light.outerAngle, 90)), THINNEST_PENUMBRA);
    lamp.setOuterConeAngle(outer).setInnerConeAngle(Math.min(radians(light.innerAngle), outer - THINNEST_PENUMBRA));
  }
  if (light.type === 'directional') writeExtras(lamp, { angularDiameter: light.angularDiameter });
  else {
    const falloff = light.type === 'spot' && light.falloff !== 'square' ? light.falloff : undefined;
    writeExtras(lamp, { falloff, radius: light.radius });
  }
  if (profile) output.warn('Lamps with a measured profile shine evenly, with the same flux.');
  const place = translation(light.type === 'directional' ? [0, 0, 0] : light.position);
  const aim = lookAt([0, 0, 0], light.type === 'point' ? [0, 0, -1] : light.direction, [0, 1, 0]);
  addNode(output, light.name, rigidPart(output.toWorld(multiply(place, aim)))).setExtension(
    'KHR_lights_punctual',
    lamp,
  );
}
