import { findInterval, Span } from '../core/arrays';
import { clamp, onCircle, safeSqrt } from '../core/scalar';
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
    const u = clamp(Mathf.atan2(dot(direction, this.zAxis), dot(direction, this.xAxis)) / (PI * 2) + 0.5, 0, 1);
    const v = Mathf.acos(clamp(dot(direction, this.yAxis), -1, 1)) / PI;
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
    const rowTarget = u * this.total * 0.9999999;
    const row = findInterval(this.rowSums, map.height, rowTarget);
    const sums = this.columnSums.from(row * (map.width + 1));
    const columnTarget = v * sums[map.width] * 0.9999999;
    const column = findInterval(sums, map.width, columnTarget);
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
}
