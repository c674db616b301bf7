// Point lights and spots. The normal is a spot's axis, and its tag is the number of its `Fixture` plus one, or 0.
import { isSet, Span } from '../../core/arrays';
import { hashPair, toUnit } from '../../core/random';
import { clamp, halfTurns, least, onCircle, safeSqrt, square } from '../../core/scalar';
import { scene } from '../../core/thread';
import {
  addScaled,
  dot,
  laneOf,
  lengthSquared,
  neg,
  PI,
  scale,
  sub,
  tagOf,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zOf,
} from '../../core/vector';
import { aroundAxis } from '../../core/warps';
import { Emission } from '../emission';
import { Light, LightKind, LightSample, reachOf } from '../light';

export enum Falloff {
  Square,
  Quartic,
  Smooth,
  Angle,
}

/** What a point light or a sun has besides its place and strength. */
@unmanaged
export class Fixture {
  /** The directions of the profile's polar angle 0, and of its azimuths 0 and 90°. */
  nadir: v128;
  across: v128;
  along: v128;
  /** A spot's cone. Both are below -1 if there is none. */
  cosInner: f32;
  cosOuter: f32;
  falloff: Falloff;
  /** A lamp's radius, or one less the cosine of a sun's angular radius. */
  size: f32;
  /** None, or factors up to 1: `rows` from pole to pole, of `columns` around. */
  profile: Span<f32>;
  rows: i32;
  columns: i32;
  padding: i32;
}

// @inline
export function fixtureOf(light: Light): Fixture {
  return scene.sources.fixtures[tagOf(light.normal) - 1];
}

/** That of its `Fixture`. */
// @inline
export function sizeOf(light: Light): f32 {
  return tagOf(light.normal) === 0 ? 0 : fixtureOf(light).size;
}

function spotFactor(cone: Fixture, cosine: f32): f32 {
  if (cosine <= cone.cosOuter) return 0;
  if (cosine >= cone.cosInner) return 1;
  if (cone.falloff === Falloff.Angle) {
    const outer = Mathf.acos(cone.cosOuter);
    return clamp((outer - Mathf.acos(cosine)) / (outer - Mathf.acos(cone.cosInner)), 0, 1);
  }
  const t = (cosine - cone.cosOuter) / (cone.cosInner - cone.cosOuter);
  if (cone.falloff === Falloff.Smooth) return t * t * (3 - t * 2);
  return cone.falloff === Falloff.Square ? t * t : square(t * t);
}

/** Bilinear in the two angles. */
function measuredFactor(fixture: Fixture, direction: v128): f32 {
  const x = dot(direction, fixture.across);
  const y = dot(direction, fixture.along);
  const angles = halfTurns(vec3(y, sqrt<f32>(x * x + y * y), 0), vec3(x, dot(direction, fixture.nadir), 0));
  const columns = fixture.columns;
  const u = clamp(xOf(angles) * 0.5 + 1, 0, 2) * f32(columns);
  const v = clamp(yOf(angles), 0, 1) * f32(fixture.rows - 1);
  const row = min(i32(v), fixture.rows - 2);
  const values = fixture.profile.from(row * columns);
  const left = i32(u) % columns;
  const right = (left + 1) % columns;
  const share = u - floor<f32>(u);
  const above = values[left] + (values[right] - values[left]) * share;
  const below = values[columns + left] + (values[columns + right] - values[columns + left]) * share;
  return clamp(above + (below - above) * (v - f32(row)), 0, 1);
}

function fixtureFactor(light: Light, direction: v128): f32 {
  const fixture = fixtureOf(light);
  const factor = spotFactor(fixture, dot(light.normal, direction));
  return isSet(fixture.profile) && factor > 0 ? factor * measuredFactor(fixture, direction) : factor;
}

// @inline
export function pointProfile(light: Light, direction: v128): f32 {
  return tagOf(light.normal) === 0 ? 1 : fixtureFactor(light, direction);
}

// @inline
function profileOfLane(light: Light, x: v128, y: v128, z: v128, lane: i32): f32 {
  return pointProfile(light, vec3(laneOf(x, lane), laneOf(y, lane), laneOf(z, lane)));
}

export function pointBeam(light: Light, x: v128, y: v128, z: v128): v128 {
  return f32x4(
    profileOfLane(light, x, y, z, 0),
    profileOfLane(light, x, y, z, 1),
    profileOfLane(light, x, y, z, 2),
    profileOfLane(light, x, y, z, 3),
  );
}

/**
 * A point of a lamp's ball. Three coordinates of a uniform point on the 3-sphere look like an even disc from every side
 * (Archimedes), and by the shell theorem they light a surface outside the ball exactly as its centre would.
 */
export function pointInBall(light: Light, u: f32, v: f32): v128 {
  const radius = sizeOf(light);
  if (radius === 0) return light.position;
  const depth = safeSqrt(1 - u) * xOf(onCircle(toUnit(hashPair(reinterpret<u32>(u), reinterpret<u32>(v)))));
  const disc = scale(onCircle(v), sqrt<f32>(u));
  return addScaled(light.position, vec3(xOf(disc), depth, yOf(disc)), radius);
}

// @inline
export function samplePoint(light: Light, position: v128, result: LightSample): void {
  const toLight = withW(sub(light.position, position), 0);
  const squared = lengthSquared(toLight) + 1e-18;
  result.direction = scale(toLight, 1 / sqrt<f32>(squared));
  result.distance = sqrt<f32>(squared) * reachOf(LightKind.Point);
  result.pdf = 0;
  result.weight = scale(light.intensity, pointProfile(light, neg(result.direction)) / squared);
}

export function emitPoint(light: Light, numbers: v128, result: Emission): void {
  const opening: f32 = tagOf(light.normal) === 0 ? 2 : least(2, 1 - fixtureOf(light).cosOuter);
  result.origin = pointInBall(light, xOf(numbers), yOf(numbers));
  result.direction = aroundAxis(withW(light.normal, 0), 1 - zOf(numbers) * opening, wOf(numbers));
  result.flux = scale(light.intensity, pointProfile(light, result.direction) * opening * PI * 2);
}
