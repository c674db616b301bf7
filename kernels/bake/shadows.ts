// Anti-aliases sharp shadows. Where the edge of one passes a texel, its far side gets a row of its own.
import { closestHit } from '../bvh/closest-hit';
import { copyRecord } from '../core/arrays';
import { GOLDEN, toUnit } from '../core/random';
import { onCircle } from '../core/scalar';
import { scratchRecord } from '../core/thread';
import { add, addScaled, scale, splat, withTag, withW, xOf, yOf } from '../core/vector';
import { Row } from '../gather/row';
import { SharpShadows } from '../gather/sharp-shadows';
import { TexelPlacer } from './placer';

/**
 * In texels, of the filter (1 − r²)². Bilinear filtering magnifies an edge into steps unless it is spread over about two
 * texels, so the texel's own square is too narrow.
 */
const RADIUS: f32 = 1.45;
const PROBES = 40;
/** These few look for an edge first, at this share of the radius. */
const SCOUTS = 5;
const SCOUT_RADIUS: f32 = 0.85;

@unmanaged
export class ShadowSplitter {
  placer: TexelPlacer;
  shadows: SharpShadows;
  centre: v128;
  origin: v128;

  static create(placer: TexelPlacer): ShadowSplitter {
    const splitter = scratchRecord<ShadowSplitter>();
    splitter.placer = placer;
    splitter.shadows = SharpShadows.create();
    return splitter;
  }

  /** `row` is where the placer stands. */
  split(row: Row, second: Row, secondIndex: i32): void {
    const surface = this.placer.surface;
    this.centre = surface.position;
    this.origin = this.placer.lifted;
    const own = this.shadows.at(surface);
    let isNearEdge = false;
    for (let k = 0; k < SCOUTS && !isNearEdge; k++) {
      const offset = this.offsetAt(SCOUT_RADIUS, f32(k) / f32(SCOUTS));
      isNearEdge = this.shadowsAt(offset) !== own;
    }
    if (!isNearEdge) return;

    let total: f32 = 0;
    let others: f32 = 0;
    for (let k = 0; k < PROBES; k++) {
      // A sunflower's spiral, as dense as the filter is high.
      const radius = sqrt<f32>(1 - Mathf.cbrt(1 - (f32(k) + 0.5) / f32(PROBES)));
      const offset = this.offsetAt(radius, toUnit(u32(k) * GOLDEN));
      // A little further than the probe, so that it never lands in a wall.
      if (closestHit(this.origin, offset, 1.1, this.placer.scout.hit)) continue;
      total += 1;
      if (this.shadowsAt(offset) === own) continue;
      others += 1;
      if (others > 1) continue;
      copyRecord(second, row);
      second.position = withW(surface.above, row.footprint);
    }
    if (others === 0) return;
    row.weight = withTag(splat(1 - others / total), secondIndex);
    second.weight = withTag(splat(others / total), 0);
  }

  private offsetAt(radius: f32, turns: f32): v128 {
    const placer = this.placer;
    const point = scale(onCircle(turns), radius * RADIUS * placer.size);
    return withW(addScaled(scale(placer.tangent, xOf(point)), placer.bitangent, yOf(point)), 0);
  }

  private shadowsAt(offset: v128): i32 {
    this.placer.surface.position = add(this.centre, offset);
    return this.shadows.at(this.placer.surface);
  }
}
