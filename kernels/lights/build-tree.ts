// Builds light trees from the top, minimising the cluster metric of Walter et al. (2005): I·(d² + c²(1 − cos β)²).
import { copyRecord, isSet, Records, Span, swapRecords } from '../core/arrays';
import { uniform } from '../core/random';
import { clamp, greatest, least, square } from '../core/scalar';
import { currentTask, deferTask, TaskQueue } from '../core/tasks';
import { scratchRecord, scratchRecords } from '../core/thread';
import {
  add,
  HUGE,
  laneOf,
  length,
  lengthSquared,
  longestAxis,
  lower,
  max3,
  mix,
  mul,
  normalize,
  scale,
  splat,
  sub,
  sum3,
  tagOf,
  upper,
  withTag,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { emitterCorner, emitterInstance } from './emitters';
import { peakOverDiffuse } from './kinds/bounce';
import { sizeOf } from './kinds/point';
import { isOriented, Light, LightKind } from './light';
import { LightNode, LightTree } from './tree';

@unmanaged
export class LightTreeJob {
  tree: LightTree;
  queue: TaskQueue;
  /** Smaller clusters are finished by one thread. */
  taskSize: i32;
  /** The metric's c: the length that a spread of normals is weighed against. */
  normalScale: f32;
  seed: u32;
  /** The lights of kind `Emitter` are whole triangles, and lamps whole balls, not points. */
  triangles: bool;
}

@unmanaged
export class LightTreeTask {
  node: LightNode;
  first: i32;
  count: i32;
  kind: LightKind;
}

/** Bounds of some lights in position and normal. */
@unmanaged
class Extent {
  low: v128;
  high: v128;
  normalLow: v128;
  normalHigh: v128;
  intensity: v128;

  @inline
  empty(): void {
    this.low = this.normalLow = splat(HUGE);
    this.high = this.normalHigh = splat(-HUGE);
    this.intensity = zero();
  }

  @inline
  grow(low: v128, high: v128, normalLow: v128, normalHigh: v128, intensity: v128): void {
    this.low = lower(this.low, low);
    this.high = upper(this.high, high);
    this.normalLow = lower(this.normalLow, normalLow);
    this.normalHigh = upper(this.normalHigh, normalHigh);
    this.intensity = add(this.intensity, intensity);
  }

  @inline
  include(light: Light): void {
    this.grow(light.position, light.position, light.normal, light.normal, light.intensity);
  }

  @inline
  merge(other: Extent): void {
    this.grow(other.low, other.high, other.normalLow, other.normalHigh, other.intensity);
  }

  /** c(1 − cos β), with the cone's chord taken as half the diagonal of the normals' box. */
  @inline
  spread(normalScale: f32): f32 {
    return (normalScale * lengthSquared(withW(sub(this.normalHigh, this.normalLow), 0))) / 8;
  }

  @inline
  metric(normalScale: f32): f32 {
    if (wOf(this.intensity) === 0) return 0;
    return wOf(this.intensity) * (lengthSquared(sub(this.high, this.low)) + square(this.spread(normalScale)));
  }
}

const BINS = 8;
/** Larger clusters choose their plane from about this many of their lights. */
const SAMPLE_SIZE = 192;
/** Smaller clusters are cut in the middle of their longest side. */
const SEARCH_SIZE = 96;
/** From this depth on, clusters are halved by count, which bounds the recursion. */
const MAX_DEPTH = 64;

/** Axes 0 to 2 are the position's, and 3 to 5 the normal's. */
// @inline
function coordinate<T>(record: T, axis: i32): f32 {
  return changetype<Span<f32>>(record)[axis + i32(axis > 2)];
}

@unmanaged
class Builder {
  job: LightTreeJob;
  kind: LightKind;
  normalScale: f32;
  /** `BINS` bins, then `BINS` suffixes, a prefix and the whole. */
  extents: Records<Extent>;
  axis: i32;
  plane: f32;

  /** Returns how many lights go left. */
  split(lights: Records<Light>, count: i32, depth: i32): i32 {
    if (count === 2 || depth > MAX_DEPTH) return count >> 1;
    const whole = this.extents[2 * BINS + 1];
    const step = max(1, count / SAMPLE_SIZE);
    whole.empty();
    for (let i = 0; i < count; i += step) whole.include(lights[i]);
    const size = sub(whole.high, whole.low);
    const byNormal = whole.spread(this.normalScale) > max3(size);
    const axis = longestAxis(byNormal ? sub(whole.normalHigh, whole.normalLow) : size);
    this.axis = byNormal ? axis + 3 : axis;
    this.plane = laneOf(byNormal ? add(whole.normalLow, whole.normalHigh) : add(whole.low, whole.high), axis) * 0.5;
    if (count >= SEARCH_SIZE) this.search(lights, count, step, whole);

    let middle = 0;
    for (let i = 0, chosen = this.axis, plane = this.plane; i < count; i++) {
      const below = coordinate(lights[i], chosen) < plane;
      swapRecords(lights[i], lights[middle]);
      middle += i32(below);
    }
    return middle === 0 || middle === count ? count >> 1 : middle;
  }

  private search(lights: Records<Light>, count: i32, step: i32, whole: Extent): void {
    const bins = this.extents;
    const suffixes = bins.from(BINS);
    const prefix = bins[2 * BINS];
    const size = max3(sub(whole.high, whole.low));
    let best = HUGE;
    for (let axis = 0; axis < 6; axis++) {
      const start = laneOf(axis < 3 ? whole.low : whole.normalLow, axis % 3);
      const width = laneOf(axis < 3 ? whole.high : whole.normalHigh, axis % 3) - start;
      if (!((axis < 3 ? width : (this.normalScale * width * width) / 2) > size * 0.4)) continue;
      for (let bin = 0; bin < BINS; bin++) bins[bin].empty();
      for (let i = 0; i < count; i += step) {
        bins[min(BINS - 1, i32(((coordinate(lights[i], axis) - start) / width) * f32(BINS)))].include(lights[i]);
      }
      prefix.empty();
      for (let bin = BINS - 1; bin > 0; bin--) {
        prefix.merge(bins[bin]);
        copyRecord(suffixes[bin], prefix);
      }
      prefix.empty();
      for (let bin = 1; bin < BINS; bin++) {
        prefix.merge(bins[bin - 1]);
        const cost = prefix.metric(this.normalScale) + suffixes[bin].metric(this.normalScale);
        if (cost >= best) continue;
        best = cost;
        this.axis = axis;
        this.plane = start + (width * f32(bin)) / f32(BINS);
      }
    }
  }

  build(node: LightNode, first: i32, count: i32, depth: i32): void {
    const job = this.job;
    node.first = first;
    node.count = count;
    if (count === 1) {
      fillLeaf(job, node, this.kind);
      return;
    }
    const leftCount = this.split(job.tree.lights.from(first), count, depth);
    node.leftCount = leftCount;
    if (count > job.taskSize) {
      this.defer(node.left, first, leftCount);
      this.defer(node.right, first + leftCount, count - leftCount);
      return;
    }
    this.build(node.left, first, leftCount, depth + 1);
    this.build(node.right, first + leftCount, count - leftCount, depth + 1);
    mergeChildren(job, node);
  }

  private defer(node: LightNode, first: i32, count: i32): void {
    const task = deferTask<LightTreeTask>(this.job.queue);
    task.node = node;
    task.first = first;
    task.count = count;
    task.kind = this.kind;
  }
}

function fillLeaf(job: LightTreeJob, node: LightNode, kind: LightKind): void {
  const light = job.tree.lights[node.first];
  let low = light.position;
  let high = low;
  let cone: f32 = 1;
  if (job.triangles && kind === LightKind.Point) {
    low = sub(low, withW(splat(sizeOf(light)), 0));
    high = add(high, withW(splat(sizeOf(light)), 0));
  } else if (job.triangles && isOriented(kind)) {
    const instance = emitterInstance(tagOf(light.normal));
    if (isSet(instance.triangleCdf)) {
      low = instance.placement.low;
      high = instance.placement.high;
      cone = -1;
    } else {
      for (let corner = 0; corner < 3; corner++) {
        low = lower(low, emitterCorner(tagOf(light.normal), corner));
        high = upper(high, emitterCorner(tagOf(light.normal), corner));
      }
    }
  }
  node.low = withW(low, wOf(light.position));
  node.high = withW(high, cone);
  node.axis = withTag(light.normal, kind);
  node.intensity = light.intensity;
  node.centroid = withW(light.position, lengthSquared(sub(high, low)) / 12);
  // A model with one cosine must have a glossy VPL's flux, not its peak.
  const share: f32 = kind === LightKind.Bounce ? 1 / peakOverDiffuse(tagOf(light.normal)) : 1;
  node.meanNormal = withW(scale(light.normal, share), wOf(light.position));
  node.leftCount = 0;
  node.representative = node.first;
}

/** The cosine of the half-angle that a cone about `axis` needs to hold a child's cone. */
// @inline
function coneAround(axis: v128, child: LightNode): f32 {
  const between = clamp(sum3(mul(axis, child.axis)), -1, 1);
  const own = wOf(child.high);
  if (between < -own) return -1;
  const sineBetween = length(sub(withW(child.axis, 0), scale(axis, between)));
  return between * own - sineBetween * sqrt<f32>(greatest(0, 1 - own * own));
}

function mergeChildren(job: LightTreeJob, node: LightNode): void {
  const left = node.left;
  const right = node.right;
  const share = right.brightness / (left.brightness + right.brightness);
  const leftSpread: f32 = 1.001 - wOf(left.high);
  const rightSpread: f32 = 1.001 - wOf(right.high);
  // Leaning toward the wider child keeps the merged cone tight.
  let axis = normalize(withW(mix(left.axis, right.axis, rightSpread / (leftSpread + rightSpread)), 0));
  if (lengthSquared(axis) < 0.5) axis = withW(left.axis, 0);
  const apart = lengthSquared(sub(left.centroid, right.centroid));
  const centroid = mix(left.centroid, right.centroid, share);
  node.low = lower(left.low, right.low);
  node.high = withW(upper(left.high, right.high), least(coneAround(axis, left), coneAround(axis, right)));
  node.axis = withTag(axis, left.kind);
  node.intensity = add(left.intensity, right.intensity);
  node.centroid = withW(centroid, wOf(centroid) + apart * share * (1 - share));
  node.meanNormal = mix(left.meanNormal, right.meanNormal, share);
  node.representative = uniform(job.seed, right.first) < share ? right.representative : left.representative;
}

export function buildLightTree(job: LightTreeJob, item: i32): void {
  const task = currentTask<LightTreeTask>(job.queue, item);
  const builder = scratchRecord<Builder>();
  builder.job = job;
  builder.kind = task.kind;
  builder.normalScale = isOriented(task.kind) ? job.normalScale : 0;
  builder.extents = scratchRecords<Extent>(2 * BINS + 2);
  builder.build(task.node, task.first, task.count, 0);
}

function mergeTop(job: LightTreeJob, node: LightNode): void {
  if (node.count <= job.taskSize) return;
  mergeTop(job, node.left);
  mergeTop(job, node.right);
  mergeChildren(job, node);
}

/** Completes one tree: the nodes above the single-thread tasks, and the running sums. */
export function finishLightTree(job: LightTreeJob, item: i32): void {
  const tree = job.tree;
  const root = tree.roots[item];
  mergeTop(job, root);
  const end = root.first + root.count;
  let total: f64 = 0;
  for (let i = root.first; i < end; i++) {
    tree.cumulative[i] = total;
    total += f64(wOf(tree.lights[i].intensity));
  }
  const factor = f64(root.count) / total;
  for (let i = root.first; i < end; i++) tree.cumulative[i] = f64(root.first) + tree.cumulative[i] * factor;
  for (let whole = root.first, light = whole; whole < end; whole++) {
    while (light + 1 < end && tree.cumulative[light + 1] <= f64(whole)) light++;
    tree.guide[whole] = light;
  }
}
