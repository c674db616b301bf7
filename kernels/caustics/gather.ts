// Adds the splats' light to rows, four at a time.
import { Records, Span } from '../core/arrays';
import { scratchRecord } from '../core/thread';
import {
  add,
  div,
  dotLanes,
  INVERSE_PI,
  lower,
  mul,
  positive,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  upper,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { Row } from '../gather/row';
import { Quad, QuadColour } from '../matrix/quad';
import { Surface } from '../shading/surface';
import { CausticRule } from './rule';
import { REACH, Splat } from './splats';

@unmanaged
export class SplatGatherJob {
  rule: CausticRule;
  rows: Records<Row>;
  count: i32;
  batch: i32;
  irradiance: Span<v128>;
}

/** The most by which a normal map may brighten light that grazes the surface. */
const MAX_BUMP_GAIN: f32 = 4;

// @inline
function isAnyInside(quad: Quad, node: Splat): bool {
  const x = v128.and(f32x4.ge(quad.x, splatX(node.low)), f32x4.le(quad.x, splatX(node.high)));
  const y = v128.and(f32x4.ge(quad.y, splatY(node.low)), f32x4.le(quad.y, splatY(node.high)));
  const z = v128.and(f32x4.ge(quad.z, splatZ(node.low)), f32x4.le(quad.z, splatZ(node.high)));
  return v128.any_true(v128.and(x, v128.and(y, z)));
}

/**
 * The density of a splat's flux at four rows. Its photons go on to each row's own plane, so that a wall's photons
 * stand in for those that the floor beside it lacks (Havran et al. 2005). `shaded` has the mapped normals.
 */
// @inline
function densityLanes(quad: Quad, shaded: Quad, node: Splat): v128 {
  const toX = splatX(node.direction);
  const toY = splatY(node.direction);
  const toZ = splatZ(node.direction);
  const inverse = splat(1 / wOf(node.direction));
  const dx = sub(splatX(node.centroid), quad.x);
  const dy = sub(splatY(node.centroid), quad.y);
  const dz = sub(splatZ(node.centroid), quad.z);
  const cosine = dotLanes(quad.normalX, quad.normalY, quad.normalZ, toX, toY, toZ);
  const secant = div(splat(1), upper(cosine, splat(1e-4)));
  const way = mul(dotLanes(quad.normalX, quad.normalY, quad.normalZ, dx, dy, dz), secant);
  const x = sub(dx, mul(toX, way));
  const y = sub(dy, mul(toY, way));
  const z = sub(dz, mul(toZ, way));
  const inside = positive(sub(splat(1), mul(dotLanes(x, y, z, x, y, z), inverse)));
  const beyond = sub(splat(REACH), mul(dotLanes(dx, dy, dz, dx, dy, dz), inverse));
  const fade = lower(splat(1), positive(mul(beyond, splat(1 / (REACH - 1)))));
  const mapped = positive(dotLanes(shaded.normalX, shaded.normalY, shaded.normalZ, toX, toY, toZ));
  const gain = v128.and(lower(mul(mapped, secant), splat(MAX_BUMP_GAIN)), f32x4.gt(cosine, zero()));
  // The biweight kernel.
  return mul(mul(mul(inside, inside), mul(fade, gain)), mul(inverse, splat(INVERSE_PI * 3)));
}

@unmanaged
export class SplatReader {
  quad: Quad;
  shaded: Quad;
  light: QuadColour;

  static create(): SplatReader {
    const reader = scratchRecord<SplatReader>();
    reader.quad = scratchRecord<Quad>();
    reader.shaded = scratchRecord<Quad>();
    reader.light = scratchRecord<QuadColour>();
    return reader;
  }

  @inline
  setLane(lane: i32, position: v128, smoothNormal: v128, normal: v128): void {
    this.quad.setLane(lane, position, smoothNormal, 1);
    this.shaded.setLane(lane, position, normal, 1);
  }

  /** Leaves the irradiance of the four lanes in `light`. */
  read(rule: CausticRule): void {
    const quad = this.quad;
    const light = this.light;
    light.clear();
    for (let i = 0; i < rule.splatCount; ) {
      const node = rule.splats[i];
      const inside = isAnyInside(quad, node);
      if (inside && node.isLeaf) light.addScaled(node.flux, densityLanes(quad, this.shaded, node));
      i = inside ? i + 1 : node.next;
    }
  }

  irradianceAt(rule: CausticRule, surface: Surface): v128 {
    for (let lane = 0; lane < 4; lane++) this.setLane(lane, surface.above, surface.smoothNormal, surface.normal);
    this.read(rule);
    return this.light.lane(0);
  }
}

export function gatherSplats(job: SplatGatherJob, item: i32): void {
  const reader = SplatReader.create();
  for (let first = item * job.batch, end = min(first + job.batch, job.count); first < end; first += 4) {
    let any: bool = false;
    for (let lane = 0; lane < 4; lane++) {
      const row = job.rows[min(first + lane, end - 1)];
      reader.setLane(lane, row.position, row.smoothNormal, row.normal);
      any = any || row.gathers;
    }
    if (!any) continue;
    reader.read(job.rule);
    for (let i = first; i < min(first + 4, end); i++) {
      if (job.rows[i].gathers) job.irradiance[i] = add(job.irradiance[i], withW(reader.light.lane(i - first), 0));
    }
  }
}
