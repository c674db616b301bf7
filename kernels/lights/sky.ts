import { findInterval, Span } from '../core/arrays';
import { clamp, halfTurns, onCircle, safeSqrt } from '../core/scalar';
import { brightness, combine, dot, mul, PI, vec3, withW, xOf, yOf } from '../core/vector';
import { bilinear, nearestTexel, Texture, texel, Wrap } from '../shading/texture';

/** A latitude-longitude map, sampled in proportion to its brightness. A uniform sky has one texel. */
@unmanaged
export class Sky {
  /** The map's axes in the world. */
  xAxis: v128;
  yAxis: v128;
  zAxis: v128;
  radiance: v128;
  map: Texture;
  /** Running sums of brightness along each row, width + 1 for a row. */
  columnSums: Span<f32>;
  /**
   * For each row, the column at each of `guideSteps` + 1 even shares of its sum. It saves the search most of its cache
   * misses, which are most of the cost of a large map (Chen and Asau 1974).
   */
  columnGuide: Span<i32>;
  /** A power of two. */
  guideSteps: i32;
  /** Running sums of the rows' brightness times solid angle, height + 1 of them. */
  rowSums: Span<f32>;
  /** The cosine of the polar angle at each row's top edge, height + 1 of them. */
  rowCosines: Span<f32>;

  /** Brightness integrated over the sphere. */
  @inline
  get total(): f32 {
    return this.rowSums[this.map.height];
  }

  /** Texel by texel, exactly as it is sampled; or interpolated, for the eye. */
  lookUp(direction: v128, smooth: bool): v128 {
    const map = this.map;
    if (map.width === 1 && map.height === 1) return mul(this.radiance, texel(map, 0, 0));
    const x = dot(direction, this.xAxis);
    const z = dot(direction, this.zAxis);
    const angles = halfTurns(vec3(z, sqrt<f32>(x * x + z * z), 0), vec3(x, dot(direction, this.yAxis), 0));
    assert(!(abs<f32>(xOf(angles) - Mathf.atan2(z, x) / PI) > 1e-6), 'the polynomial matches the arctangent');
    const u = clamp(xOf(angles) * 0.5 + 0.5, 0, 1);
    const v = clamp(yOf(angles), 0, 1);
    return mul(this.radiance, smooth ? bilinear(map, u, v, Wrap.Repeat, Wrap.Clamp) : nearestTexel(map, u, v));
  }

  /** The pdf of `sample` in a direction that has this radiance. */
  @inline
  pdf(radiance: v128): f32 {
    return brightness(radiance) / this.total;
  }

  /** Draws a direction toward the sky. */
  sample(u: f32, v: f32, result: SkySample): void {
    const map = this.map;
    const rowTarget = targetOf(u, this.total);
    const row = findInterval(this.rowSums, map.height, rowTarget);
    const sums = this.columnSums.from(row * (map.width + 1));
    const columnTarget = targetOf(v, sums[map.width]);
    const guide = this.columnGuide.from(
      row * (this.guideSteps + 1) + min(this.guideSteps - 1, i32(v * f32(this.guideSteps))),
    );
    const column = guide[0] + findInterval(sums.from(guide[0]), guide[1] - guide[0] + 1, columnTarget);
    assert(column === findInterval(sums, map.width, columnTarget), 'the guide finds what a whole search does');
    const down = within(this.rowSums, row, rowTarget);
    const height = this.rowCosines[row] * (1 - down) + this.rowCosines[row + 1] * down;
    const around = onCircle((f32(column) + within(sums, column, columnTarget)) / f32(map.width) - 0.5);
    const radius = safeSqrt(1 - height * height);
    result.direction = combine(
      this.xAxis,
      this.yAxis,
      this.zAxis,
      vec3(xOf(around) * radius, height, yOf(around) * radius),
    );
    result.radiance = withW(mul(this.radiance, texel(map, column, row)), 0);
  }
}

@unmanaged
export class SkySample {
  direction: v128;
  radiance: v128;
}

/** A share of a sum, short of its end. */
// @inline
function targetOf(share: f32, sum: f32): f32 {
  return share * sum * 0.9999999;
}

/** Where `target` lies within an interval of a running sum, from 0 to 1. */
// @inline
export function within(sums: Span<f32>, index: i32, target: f32): f32 {
  return clamp((target - sums[index]) / (sums[index + 1] - sums[index]), 0, 0.9999999);
}

export function sumSkyRow(sky: Sky, item: i32): void {
  const sums = sky.columnSums.from(item * (sky.map.width + 1));
  let sum: f64 = 0;
  sums[0] = 0;
  for (let x = 0; x < sky.map.width; x++) {
    sum += f64(brightness(mul(sky.radiance, texel(sky.map, x, item))));
    sums[x + 1] = f32(sum);
  }
  const guide = sky.columnGuide.from(item * (sky.guideSteps + 1));
  for (let step = 0; step <= sky.guideSteps; step++) {
    guide[step] = findInterval(sums, sky.map.width, targetOf(f32(step) / f32(sky.guideSteps), f32(sum)));
  }
}
