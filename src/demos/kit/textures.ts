import type { Texture } from '../../scene/material.ts';
import { clamp, clouds, hash, mix, noise, smoothstep } from './random.ts';

/** Red, green and blue from 0 to 255, on the sRGB curve: textures are mixed the way paint looks. */
export type Paint = [number, number, number];

export const paint = (hex: number): Paint => [hex >> 16, (hex >> 8) & 255, hex & 255];
export const shade = (c: Paint, factor: number): Paint => [c[0] * factor, c[1] * factor, c[2] * factor];
export const blend = (a: Paint, b: Paint, t: number): Paint => [
  mix(a[0], b[0], t),
  mix(a[1], b[1], t),
  mix(a[2], b[2], t),
];

export function draw(name: string, size: number, paintAt: (u: number, v: number) => Paint): Texture {
  const data = new Uint8Array(4 * size * size).fill(255);
  for (let i = 0; i < size * size; i++) {
    const texel = paintAt(((i % size) + 0.5) / size, (Math.floor(i / size) + 0.5) / size);
    for (let channel = 0; channel < 3; channel++) data[4 * i + channel] = clamp(Math.round(texel[channel]), 0, 255);
  }
  return { name, width: size, height: size, data, srgb: true };
}

const modulo = (x: number, period: number): number => x - period * Math.floor(x / period);

/** 0 on a whole number, rising to 1 at `width` from it. */
const joint = (x: number, width: number): number => smoothstep(0, width, Math.abs(x - Math.round(x)));

function grain(u: number, v: number, seed: number): number {
  const rings = Math.sin(9 * noise(u, v, 2, 9, seed));
  return 1 + 0.04 * rings + 0.05 * noise(u, v, 5, 90, seed + 1);
}

/** The grain runs along u. */
export const wood = (name: string, hex: number): Texture =>
  draw(name, 192, (u, v) => shade(paint(hex), grain(u, v, 1)));

/** Twenty block widths to a side. */
export function herringbone(hex: number): Texture {
  const [cells, long] = [20, 5];
  return draw('parquet', 512, (u, v) => {
    const [x, y] = [u * cells, v * cells];
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const step = modulo(column - row, 2 * long);
    const lying = step < long;
    const start = lying ? column - step : row - (2 * long - 1 - step);
    const [along, across] = lying ? [x - start, y] : [y - start, x];
    const tone = hash(modulo(start, cells), Math.floor(across), Number(lying));
    const gap = Math.min(joint(across, 0.05), joint(along / long, 0.05 / long));
    const figure = grain(along / 14 + 7 * tone, across / 8 + tone, 2);
    return shade(paint(hex), figure * mix(0.88, 1.07, tone) * mix(0.66, 1, gap));
  });
}

/** Near white, to be tinted. */
export const linen = (): Texture =>
  draw('linen', 128, (u, v) => shade([240, 240, 240], 1 + 0.022 * (noise(u, v, 64, 20, 1) + noise(u, v, 20, 64, 2))));

const veins = (u: number, v: number): number => smoothstep(0.07, 0, Math.abs(clouds(u, v, 4, 7)));

/** Four by four marble tiles in two colours. */
export function chequer(light: number, dark: number): Texture {
  return draw('marble tiles', 384, (u, v) => {
    const [column, row] = [Math.floor(4 * u), Math.floor(4 * v)];
    const tone = hash(column, row, 3);
    const stone = shade(paint((column + row) % 2 ? dark : light), mix(0.95, 1.03, tone));
    const veined = blend(stone, [165, 160, 150], 0.2 * veins(u + tone, v + 3 * tone));
    return blend([130, 124, 112], veined, Math.min(joint(4 * u, 0.012), joint(4 * v, 0.012)));
  });
}

/** Eight courses of four blocks, each course offset by half a block. */
export function masonry(name: string, hex: number, variety: number): Texture {
  return draw(name, 320, (u, v) => {
    const course = Math.floor(8 * v);
    const x = 4 * u + course / 2;
    const tone = 1 + variety * (hash(Math.floor(x) % 4, course, 4) - 0.5) + 0.035 * clouds(u, v, 12, 5);
    return shade(paint(hex), tone * mix(0.7, 1, Math.min(joint(x, 0.018), joint(8 * v, 0.036))));
  });
}

/** A whole rug: an uneven trellis inside a border. */
export function trellis(ground: number, line: number): Texture {
  return draw('rug', 384, (u, v) => {
    const [x, y] = [9 * u + 0.03 * noise(u, v, 40, 40, 1), 6 * v + 0.03 * noise(u, v, 40, 40, 2)];
    const margin = Math.min(u, v, 1 - u, 1 - v);
    const bare = margin < 0.05 ? joint(margin / 0.025 + 0.5, 0.25) : Math.min(joint(x + y, 0.07), joint(x - y, 0.07));
    return shade(blend(paint(line), paint(ground), bare), 1 + 0.05 * noise(u, v, 170, 170, 3));
  });
}

/** A painting of ridges that fade toward a low sun. */
export function landscape(sky: number, land: number, sun: number, seed: number): Texture {
  const sunAcross = mix(0.25, 0.75, hash(0, 0, seed));
  return draw('painting', 160, (u, v) => {
    let pigment = blend(
      paint(sky),
      paint(sun),
      0.3 * v + smoothstep(0.105, 0.095, Math.hypot(u - sunAcross, v - 0.3)) * 0.8,
    );
    for (let ridge = 1; ridge <= 4; ridge++) {
      const crest = 0.3 + 0.13 * ridge + 0.11 * clouds(u / 2, 0, 5, seed + 10 * ridge);
      pigment = blend(pigment, blend(paint(sky), paint(land), ridge / 4), smoothstep(0, 0.008, v - crest));
    }
    return shade(pigment, 1 + 0.02 * noise(u, v, 30, 70, seed));
  });
}
