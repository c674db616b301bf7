// What surrounds a three.js scene: its sky and its camera.
import type * as THREE from 'three';
import { OptionError } from '../scene/errors.ts';
import { add, multiply, type Rgb, scale, scaling, translation } from '../scene/math.ts';
import type { Camera, Environment } from '../scene/scene.ts';
import { rgb } from './materials.ts';
import { isFlipped, type TextureConverter, type Warn } from './textures.ts';

/** The `PhysicalCamera` of three-gpu-pathtracer has a lens, with its diameter in millimetres. */
function lensOf(camera: THREE.PerspectiveCamera): Pick<Camera, 'aperture' | 'focus'> {
  const { bokehSize = 0, focusDistance = 0 } = camera as { bokehSize?: number; focusDistance?: number };
  return bokehSize > 0 && focusDistance > 0 ? { aperture: bokehSize / 2000, focus: focusDistance } : {};
}

export function convertCamera(source: THREE.Camera): Camera {
  source.updateWorldMatrix?.(true, false);
  const { name, near } = source as THREE.PerspectiveCamera;
  if ('isPerspectiveCamera' in source || 'isOrthographicCamera' in source) {
    const common = { name, near, fovAxis: 'vertical' } as const;
    const transform = [...source.matrixWorld.elements];
    if ('isPerspectiveCamera' in source) {
      const lens = source as THREE.PerspectiveCamera;
      const view = { fov: lens.getEffectiveFOV(), aspect: lens.aspect, ...lensOf(lens) };
      return { ...common, transform, projection: 'perspective', ...view };
    }
    const { left, right, top, bottom, zoom } = source as THREE.OrthographicCamera;
    const centred = multiply(transform, translation([(left + right) / 2, (top + bottom) / 2, 0]));
    const aspect = (right - left) / (top - bottom);
    return { ...common, transform: centred, projection: 'orthographic', fov: (top - bottom) / zoom, aspect };
  }
  throw new OptionError('the camera must be a PerspectiveCamera or an OrthographicCamera');
}

/** Ambient and hemisphere lights give irradiance, so the sky that does the same has 1/π of it as radiance. */
function skyOfFillLights(lights: THREE.Light[]): Environment {
  const radiance = (colourOf: (light: THREE.HemisphereLight) => THREE.Color): Rgb =>
    scale(lights.map((l) => rgb(colourOf(l as THREE.HemisphereLight), l.intensity)).reduce(add), 1 / Math.PI);
  const [above, below] = [radiance(({ color }) => color), radiance(({ groundColor, color }) => groundColor ?? color)];
  const data = Float32Array.from([above, above, below, below].flatMap((colour) => [...colour, 1]));
  return { radiance: [1, 1, 1], map: { name: 'fill lights', width: 1, height: 4, data, srgb: false } };
}

export function convertEnvironment(
  scene: Partial<THREE.Scene>,
  fillLights: THREE.Light[],
  convertTexture: TextureConverter,
  warn: Warn,
): Environment | undefined {
  const { environment, environmentIntensity: level = 1, environmentRotation } = scene;
  if (scene.fog) warn('The fog is left out.');
  const map = environment && convertTexture(environment);
  if (!map) return fillLights.length > 0 ? skyOfFillLights(fillLights) : undefined;
  if (fillLights.length > 0) warn('Ambient and hemisphere lights are left out, since the scene has an environment.');
  const turn = environmentRotation && scene.matrix?.clone().makeRotationFromEuler(environmentRotation).elements;
  // three has the zenith at v = 1, which is the first stored row only if the texture is flipped.
  const upright = scaling([1, isFlipped(environment) ? 1 : -1, 1]);
  return { radiance: [level, level, level], map, transform: turn ? multiply([...turn], upright) : upright };
}
