import { dot, normalize, type Rgb, type Vec3 } from '../../scene/math.ts';
import type { Environment } from '../../scene/scene.ts';
import { TAU } from './curves.ts';
import { mix } from './random.ts';

export interface SkyColours {
  zenith: Rgb;
  horizon: Rgb;
  ground: Rgb;
  /** The peak of a bright patch, such as haze makes around the sun. */
  glow: Rgb;
  glowDirection: Vec3;
}

export function paintedSky({ zenith, horizon, ground, glow, glowDirection }: SkyColours): Environment {
  const [width, height] = [128, 64];
  const data = new Float32Array(4 * width * height).fill(1);
  const brightest = normalize(glowDirection);
  for (let i = 0; i < width * height; i++) {
    const azimuth = TAU * (((i % width) + 0.5) / width - 0.5);
    const polar = (Math.PI * (Math.floor(i / width) + 0.5)) / height;
    const up = Math.cos(polar);
    const direction: Vec3 = [Math.sin(polar) * Math.cos(azimuth), up, Math.sin(polar) * Math.sin(azimuth)];
    const haze = Math.exp(60 * (dot(direction, brightest) - 1));
    for (let c = 0; c < 3; c++) {
      data[4 * i + c] = up < 0 ? ground[c] : mix(horizon[c], zenith[c], Math.sqrt(up)) + haze * glow[c];
    }
  }
  return { radiance: [1, 1, 1], map: { name: 'sky', width, height, data, srgb: false } };
}
