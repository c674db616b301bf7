import { add, cross, dot, normalize, scale, subtract, type Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { faceted, spread, TAU, type Vec2 } from './curves.ts';
import { loft, surface } from './loft.ts';

/**
 * Turns a profile of (radius, height) about the Y axis. The profile climbs the outside.
 * @param relief A factor on the radius, for flutes and scallops.
 */
export function lathe(outline: Vec2[], sides: number, relief?: (angle: number, y: number) => number): Mesh {
  const angles = spread(0, TAU, sides + 1);
  return loft(
    outline.map(([radius, y]) =>
      angles.map((angle): Vec3 => {
        const reach = Math.max(0, radius) * (relief?.(angle, y) ?? 1);
        return [reach * Math.sin(angle), y, reach * Math.cos(angle)];
      }),
    ),
  );
}

/** Stands on the origin. */
export function cylinder(radius: number, height: number, sides: number, topRadius = radius): Mesh {
  const outline: Vec2[] = [
    [0, 0],
    [radius, 0],
    [topRadius, height],
    [0, height],
  ];
  return lathe(faceted(outline), sides);
}

export function ellipsoid([x, y, z]: Vec3, sides: number): Mesh {
  return surface(sides, Math.ceil(sides / 2), (u, v) => {
    const ring = Math.sin(Math.PI * v);
    return [x * ring * Math.sin(TAU * u), -y * Math.cos(Math.PI * v), z * ring * Math.cos(TAU * u)];
  });
}

/** A torus about the Y axis. */
export function ring(radius: number, thickness: number, steps: number, sides: number): Mesh {
  const section = spread(0, TAU, sides + 1).map(
    (angle): Vec2 => [radius - thickness * Math.cos(angle), -thickness * Math.sin(angle)],
  );
  return lathe(section, steps);
}

/** A rod along a path, with flat ends. The radius may vary with the fraction of the way along. */
export function tube(points: Vec3[], radius: number | ((t: number) => number), sides: number): Mesh {
  const last = points.length - 1;
  const angles = spread(0, TAU, sides + 1);
  let side: Vec3 | undefined;
  const rings = points.map((centre, i) => {
    const ahead = normalize(subtract(points[Math.min(i + 1, last)], points[Math.max(i - 1, 0)]));
    // Carrying the last ring's axis forward keeps the rod from twisting.
    side ??= Math.abs(ahead[0]) < 0.8 ? [1, 0, 0] : [0, 0, 1];
    side = normalize(subtract(side, scale(ahead, dot(side, ahead))));
    const first = scale(side, typeof radius === 'number' ? radius : radius(i / last));
    const second = cross(ahead, first);
    return angles.map((angle) => add(centre, add(scale(first, Math.cos(angle)), scale(second, Math.sin(angle)))));
  });
  return loft([angles.map(() => points[0]), rings[0], ...rings, rings[last], angles.map(() => points[last])]);
}
