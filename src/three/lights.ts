import type * as THREE from 'three';
import { halfValues } from '../formats/images/half.ts';
import { createMaterial } from '../scene/material.ts';
import { column, lookAt, multiply, normalize, scaling, subtract, type Vec3 } from '../scene/math.ts';
import type { Instance, LightProfile, Scene } from '../scene/scene.ts';
import { rgb } from './materials.ts';
import type { Warn } from './textures.ts';

const positionOf = ({ matrixWorld }: THREE.Object3D): Vec3 => column(matrixWorld.elements, 3);
const degrees = (radians: number): number => (radians * 180) / Math.PI;

function aimOf(light: THREE.SpotLight | THREE.DirectionalLight): Vec3 {
  light.target.updateWorldMatrix(true, false);
  return normalize(subtract(positionOf(light.target), positionOf(light)));
}

/** It shines down its -Z, and its intensity is its radiance. */
function panel({ name, width, height, color, intensity, matrixWorld }: THREE.RectAreaLight): Instance {
  const [x, y] = [width / 2, height / 2];
  const axes = [0, 1, 2].flatMap((axis) => [...normalize(column(matrixWorld.elements, axis)), 0]);
  return {
    name,
    mesh: {
      positions: Float32Array.of(-x, -y, 0, -x, y, 0, x, y, 0, x, -y, 0),
      indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
    },
    material: createMaterial({ name, baseColor: [0, 0, 0], emission: rgb(color, intensity) }),
    transform: [...axes, ...column(matrixWorld.elements, 3), 1],
  };
}

/** The map of `IESLoader` has a row for each azimuth, from the left of the light's view on, and runs from its axis. */
function profileOf(light: THREE.SpotLight, { image }: THREE.DataTexture): LightProfile {
  const { width, height } = image;
  const data = image.data as Uint8Array | Uint16Array | Float32Array;
  const halves = halfValues();
  const channels = data.length / (width * height);
  const values = Float32Array.from({ length: width * height }, (_, i) => {
    const value = data[channels * ((i % height) * width + Math.floor(i / height))];
    const share = data instanceof Uint16Array ? halves[value] : data instanceof Float32Array ? value : value / 255;
    return share > 0 ? Math.min(1, share) : 0;
  });
  const transform = multiply(lookAt([0, 0, 0], aimOf(light), [0, 1, 0]), scaling([-1, -1, 1]));
  return { columns: height, values, transform };
}

export function addLight({ lights, instances }: Scene, light: THREE.Light, warn: Warn): void {
  const { name, decay = 2, distance = 0, angle, penumbra } = light as THREE.SpotLight;
  const point = { name, position: positionOf(light), intensity: rgb(light.color, light.intensity) };
  if (decay !== 2 || distance > 0) warn(`${light.type} "${name}" fades by the inverse square, with no cut-off.`);
  if ((light as THREE.SpotLight).map) warn(`${light.type} "${name}": its map is ignored.`);
  if ('isPointLight' in light) lights.push({ type: 'point', ...point });
  else if ('isRectAreaLight' in light) instances.push(panel(light as THREE.RectAreaLight));
  else if ('isDirectionalLight' in light) {
    const direction = aimOf(light as THREE.DirectionalLight);
    lights.push({ type: 'directional', name, direction, irradiance: point.intensity });
  } else if ('iesMap' in light && light.iesMap) {
    lights.push({
      type: 'point',
      ...point,
      profile: profileOf(light as unknown as THREE.SpotLight, light.iesMap as THREE.DataTexture),
    });
  } else if ('isSpotLight' in light) {
    const cone = { innerAngle: degrees(angle * (1 - penumbra)), outerAngle: degrees(angle) };
    lights.push({ type: 'spot', ...point, ...cone, direction: aimOf(light as THREE.SpotLight), falloff: 'smooth' });
  } else warn(`${light.type} "${name}" is left out.`);
}
