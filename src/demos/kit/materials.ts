import { srgbToLinear } from '../../film/srgb.ts';
import { createMaterial, type Material, type Texture } from '../../scene/material.ts';
import { type Rgb, radians, scale } from '../../scene/math.ts';
import { paint } from './textures.ts';

/** Linear colour from an sRGB number such as 0xff8800. */
export function colour(hex: number): Rgb {
  return paint(hex).map((byte) => srgbToLinear(byte / 255)) as Rgb;
}

export const matte = (name: string, hex: number): Material => createMaterial({ name, baseColor: colour(hex) });

export const glazed = (name: string, hex: number, roughness = 0.25): Material =>
  createMaterial({ name, baseColor: colour(hex), specular: 1, roughness });

export const metal = (name: string, hex: number, roughness = 0.35): Material =>
  createMaterial({ name, baseColor: colour(hex), metallic: 1, roughness });

export const glowing = (name: string, hex: number, radiance: number): Material =>
  createMaterial({ name, baseColor: [0, 0, 0], emission: scale(colour(hex), radiance) });

/** A Lambertian surface whose texture repeats every `period` units of UV, turned by `degrees`. */
export function textured(texture: Texture, period = 1, tint = 0xffffff, degrees = 0): Material {
  const [cos, sin] = [Math.cos(radians(degrees)) / period, Math.sin(radians(degrees)) / period];
  return { ...matte(texture.name, tint), baseColorMap: { texture, transform: [cos, sin, -sin, cos, 0, 0] } };
}

export const brass = (): Material => metal('brass', 0xe3bd78);
