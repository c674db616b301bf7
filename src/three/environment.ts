// What surrounds a three.js scene: the sky that lights it, and the background that the camera sees.
import type * as THREE from 'three';
import { srgbToLinear } from '../film/srgb.ts';
import { isPanorama } from '../scene/background.ts';
import type { Texture, TextureMap } from '../scene/material.ts';
import {
  column,
  dot,
  lookAt,
  multiply,
  normalize,
  type Rgb,
  rotation,
  transformVector,
  type Vec3,
} from '../scene/math.ts';
import type { Background, Environment, Scene } from '../scene/scene.ts';
import { rgb } from './materials.ts';
import { createPanoramaReader, directionAt, type PanoramaReader } from './panorama.ts';
import { paint, sample } from './texels.ts';
import { convertMap, type TextureReader, type Warn } from './textures.ts';

const UV_MAPPING = 300;
/** Rows of a map that keep a hemisphere light's horizon sharp. */
const FILL_ROWS = 64;
const BLACK: Texture = { name: 'fill lights', width: 1, height: 1, data: Float32Array.of(0, 0, 0, 1), srgb: false };

const asSky = (texture: Texture): TextureMap => ({ texture, wrapV: 'clamp' });

/** Ambient and hemisphere lights give irradiance. A sky of two even halves with 1/π of it as radiance does the same. */
function halvesOf({ color, groundColor = color, intensity, matrixWorld }: THREE.HemisphereLight) {
  const place = column(matrixWorld.elements, 3);
  const up: Vec3 = dot(place, place) > 0 ? normalize(place) : [0, 1, 0];
  return { up, above: rgb(color, intensity / Math.PI), below: rgb(groundColor, intensity / Math.PI) };
}

function withFillLights(sky: Environment | undefined, lights: THREE.Light[]): Environment {
  const halves = lights.map((light) => halvesOf(light as THREE.HemisphereLight));
  const axes = halves.filter(({ above, below }) => String(above) !== String(below)).map(({ up }) => up);
  const [axis = [0, 1, 0]] = axes;
  const side: Vec3 = Math.abs(axis[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0];
  const upright = multiply(lookAt([0, 0, 0], axis, side), rotation([1, 0, 0], -90));
  const { map = BLACK, radiance = [0, 0, 0], transform = upright } = sky ?? {};
  const height = Math.max(FILL_ROWS, map.height);
  const width = sky || axes.length > 1 ? Math.max(2 * FILL_ROWS, map.width) : 1;
  const own = asSky(map);
  const sum = paint(BLACK, width, height, (u, v) => {
    const direction = transformVector(transform, directionAt(u, v));
    const texel = sample(own, u, v);
    for (let c = 0; c < 3; c++) {
      texel[c] = radiance[c] * (map.srgb ? srgbToLinear(texel[c]) : texel[c]);
      for (const { up, above, below } of halves) texel[c] += dot(up, direction) > 0 ? above[c] : below[c];
    }
    return texel;
  });
  return { radiance: [1, 1, 1], map: sum, transform };
}

/** three stretches a plain texture over the view, where a scene's background is cropped to it. */
function stretch(source: THREE.Texture, texture: Texture, aspect = texture.width / texture.height): Texture {
  const height = Math.max(FILL_ROWS, texture.height);
  const width = Math.max(1, Math.round(height * aspect));
  const map = convertMap(source, texture);
  // A background of exactly two to one would be taken for a panorama.
  return paint(texture, width === 2 * height ? width + 1 : width, height, (u, v) => sample(map, u, 1 - v));
}

function convertBackground(
  { background, backgroundIntensity: level = 1, backgroundRotation }: Partial<THREE.Scene>,
  textures: TextureReader,
  readPanorama: PanoramaReader,
  aspect?: number,
): Background | undefined {
  if (!background) return undefined;
  if ('isColor' in background) return rgb(background).map((value) => Math.max(0, Math.min(1, value))) as Rgb;
  if (background.mapping === UV_MAPPING && !Array.isArray(background.image)) {
    const texture = textures.flat(background);
    return texture && { radiance: [level, level, level], map: stretch(background, texture, aspect) };
  }
  const sky = readPanorama(background, level, backgroundRotation);
  if (!sky?.map || isPanorama(sky.map)) return sky;
  const [map, height] = [asSky(sky.map), Math.max(sky.map.height, Math.ceil(sky.map.width / 2))];
  return { ...sky, map: paint(sky.map, 2 * height, height, (u, v) => sample(map, u, v)) };
}

const isSameSky = (a: Environment, b: Background): boolean =>
  !Array.isArray(b) && a.map === b.map && String([a.radiance, a.transform]) === String([b.radiance, b.transform]);

/** Sets the scene's `environment` and `background`. */
export function addSurroundings(
  scene: Scene,
  source: THREE.Scene,
  fillLights: THREE.Light[],
  textures: TextureReader,
  warn: Warn,
): void {
  if (source.fog) warn('The fog is left out.');
  if (Object(source.background).isTexture && source.backgroundBlurriness) warn('The background is not blurred.');
  const readPanorama = createPanoramaReader(textures, source.matrix);
  const { environment, environmentIntensity, environmentRotation } = source;
  const own = environment ? readPanorama(environment, environmentIntensity, environmentRotation) : undefined;
  const sky = fillLights.length > 0 ? withFillLights(own, fillLights) : own;
  const background = convertBackground(source, textures, readPanorama, scene.cameras[0]?.aspect);
  scene.environment = sky;
  if (background) scene.background = sky && isSameSky(sky, background) ? undefined : background;
  // With no sky of its own, the scene stays free to show one that the render's options give it.
  else if (sky || scene.instances.every(({ material }) => material.unlit)) scene.background = [0, 0, 0];
}
