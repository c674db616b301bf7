// AssemblyScript: kernels that let tests call the shading and light code directly, and those that build a world.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type imports.
import { forgetBlocker, transmittance } from '../../kernels/bvh/any-hit';
import { closestHit } from '../../kernels/bvh/closest-hit';
import { Span } from '../../kernels/core/arrays';
import { uniform } from '../../kernels/core/random';
import { enterThread, Thread } from '../../kernels/core/thread';
import { brightness, HUGE, splat, vec3, withW, wOf, xOf, yOf, zero, zOf } from '../../kernels/core/vector';
import { weightedEmission, weightedSky } from '../../kernels/lights/direct';
import { Emission, EmissionGuide } from '../../kernels/lights/emission';
import { Passage } from '../../kernels/shading/coverage';
import { Walker } from '../../kernels/shading/walker';

export * from '../../kernels/bvh/index';
export { tryBulbs, tryGlass } from '../../kernels/caustics/lenses';
export { placeVertices } from '../../kernels/geometry/place';
export { buildLightTree, finishLightTree } from '../../kernels/lights/build-tree';
export { measureEmitters } from '../../kernels/lights/emitters';
export { sumSkyRow } from '../../kernels/lights/sky';
export { tabulateAlbedo } from '../../kernels/shading/albedo';
export { buildMips } from '../../kernels/shading/texture';

export function beginItem(thread: Thread): void {
  enterThread(thread);
  forgetBlocker();
}

/** Each probe writes two vectors for each of `count` cases. */
@unmanaged
class Probe {
  /** A point and a direction that hold for all cases. */
  setting: Span<v128>;
  input: Span<v128>;
  output: Span<v128>;
  count: i32;
  guide: EmissionGuide;

  write(index: i32, first: v128, second: v128): void {
    this.output[2 * index] = first;
    this.output[2 * index + 1] = second;
  }

  /** At the surface that the setting's ray meets. */
  atSurface(): Walker {
    const walker = Walker.create();
    closestHit(this.setting[0], this.setting[1], HUGE, walker.hit);
    walker.surface.locate(walker.hit, this.setting[1], 0, true);
    walker.bsdf.prepare(walker.surface);
    return walker;
  }

  /** At the setting's point, with its direction for the normal. */
  atVertex(): Walker {
    const walker = Walker.create();
    walker.vertex.position = this.setting[0];
    walker.vertex.normal = withW(this.setting[1], 1);
    return walker;
  }
}

/** Independent numbers, as a chi-square test assumes. */
function randomOf(index: i32): v128 {
  return vec3(uniform(1, index), uniform(2, index), uniform(3, index));
}

/** Direction and pdf; weight. */
export function sampleBsdf(probe: Probe, _item: i32): void {
  const walker = probe.atSurface();
  const result = walker.scattered;
  for (let i = 0; i < probe.count; i++) {
    if (walker.turn(randomOf(i))) probe.write(i, withW(result.direction, result.pdf), result.weight);
  }
}

/** For each direction: f·cos θ and pdf. */
export function evaluateBsdf(probe: Probe, _item: i32): void {
  const walker = probe.atSurface();
  for (let i = 0; i < probe.count; i++) probe.write(i, walker.bsdf.f(probe.input[i]), zero());
}

/** For each origin, with the ray's width in its spare lane: base colour; shading normal. */
export function describeSurface(probe: Probe, _item: i32): void {
  const walker = Walker.create();
  for (let i = 0; i < probe.count; i++) {
    if (!walker.advance(withW(probe.input[i], 0), probe.setting[1], wOf(probe.input[i]), 0)) continue;
    probe.write(i, walker.surface.baseColor(), walker.surface.normal);
  }
}

/** For each origin: what passes toward an area light; and toward a point light. */
export function castShadow(probe: Probe, _item: i32): void {
  for (let i = 0; i < probe.count; i++) {
    const sheets = transmittance(probe.input[i], probe.setting[1], HUGE, Passage.SmoothSheets);
    probe.write(i, sheets, transmittance(probe.input[i], probe.setting[1], HUGE, Passage.SmoothGlass));
  }
}

/** Direction and pdf; weight. */
export function sampleLight(probe: Probe, _item: i32): void {
  const walker = probe.atVertex();
  const lights = walker.lights;
  for (let i = 0; i < probe.count; i++) {
    const random = randomOf(i);
    if (!lights.sample(walker.vertex, xOf(random), yOf(random), zOf(random))) continue;
    probe.write(i, withW(lights.direction, lights.pdf), lights.weight);
  }
}

const RIVAL_DENSITY: f32 = 1e-4;

/** For each direction: the pdf that multiple importance sampling assumes, solved from the power heuristic. */
export function lightDensity(probe: Probe, _item: i32): void {
  const walker = probe.atVertex();
  const from = walker.vertex;
  for (let i = 0; i < probe.count; i++) {
    const direction = probe.input[i];
    const hits = walker.advance(from.position, direction, 0, 0);
    from.pdf = HUGE;
    const whole = brightness(hits ? weightedEmission(walker.surface, from) : weightedSky(direction, from));
    from.pdf = RIVAL_DENSITY;
    const share = brightness(hits ? weightedEmission(walker.surface, from) : weightedSky(direction, from));
    if (whole > 0) probe.write(i, splat(RIVAL_DENSITY * sqrt<f32>(whole / share - 1)), zero());
  }
}

/** Direction and flux; origin. */
export function sampleEmission(probe: Probe, _item: i32): void {
  const emission = Emission.create(probe.guide);
  for (let i = 0; i < probe.count; i++) {
    // A seed for each path makes the paths independent.
    emission.draw(0, 2 * i);
    probe.write(i, withW(emission.direction, brightness(emission.flux)), emission.origin);
  }
}
