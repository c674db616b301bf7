// Starts light paths. A learnt guide aims them at what the picture needs.
import { CausticRule, emitterShare, skyShare } from '../caustics/rule';
import { findInterval, Records, Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { onCircle, square } from '../core/scalar';
import { scene, scratchRecord, scratchSpan } from '../core/thread';
import { addScaled, cross, dot, neg, PI, scale, sub, tangentOf, withW, wOf, xOf, yOf, zOf } from '../core/vector';
import { EmitterPoint } from './emitters';
import { emitFrom } from './light';
import { SkySample, within } from './sky';

export enum Channel {
  Points,
  Emitters,
  Suns,
  Sky,
}

const CHANNELS = 4;
/** The source, two for the position and two for the direction. */
export const DIMENSIONS = 5;

/** A place through which light from afar is aimed, with a pdf of 2/(πs²)·(1 + d²/s²)⁻³ at a distance d. */
@unmanaged
export class Portal {
  /** The spare lane holds s. */
  centre: v128;
  /** Its share of the paths, and the sum of those before it. */
  share: f32;
  start: f32;
  padding: f64;
}

/** A separable pdf over the random numbers of each channel, as in VEGAS (Lepage 1978). */
@unmanaged
export class EmissionGuide {
  /** Light from far away is aimed most densely within `focusRadius` of here. */
  focus: v128;
  focusRadius: f32;
  /** Of a ball about the focus that holds the scene. */
  sceneRadius: f32;
  /** Running sums from 0 to 1: one over the channels, then one of `bins` steps for each channel and dimension. */
  channelSums: Span<f32>;
  binSums: Span<f32>;
  bins: i32;
  /** asinh(sceneRadius/focusRadius). */
  stretch: f32;
  /** The paths that they leave over are spread around the focus. */
  sunPortals: Records<Portal>;
  sunPortalCount: i32;
  skyPortals: Records<Portal>;
  skyPortalCount: i32;
}

@unmanaged
export class Emission {
  origin: v128;
  direction: v128;
  /** Over the pdf of the whole sample. */
  flux: v128;
  guide: EmissionGuide;
  channel: Channel;
  /** The guided random numbers. */
  numbers: Span<f32>;
  point: EmitterPoint;
  skySample: SkySample;

  static create(guide: EmissionGuide): Emission {
    const emission = scratchRecord<Emission>();
    emission.guide = guide;
    emission.numbers = scratchSpan<f32>(DIMENSIONS);
    emission.point = EmitterPoint.create();
    emission.skySample = scratchRecord<SkySample>();
    return emission;
  }

  draw(path: u32, seed: u32): void {
    const guide = this.guide;
    const choice = sobolPairs(path, seed);
    this.channel = findInterval(guide.channelSums, CHANNELS, xOf(choice));
    this.numbers[0] = yOf(choice);
    this.numbers.setLanes(1, sobolPairs(path, seed + 1));
    let pdf = guide.channelSums[this.channel + 1] - guide.channelSums[this.channel];
    for (let dimension = 0; dimension < DIMENSIONS; dimension++) {
      const sums = guide.binSums.from((this.channel * DIMENSIONS + dimension) * (guide.bins + 1));
      const bin = findInterval(sums, guide.bins, this.numbers[dimension]);
      this.numbers[dimension] = min<f32>(
        0.9999999,
        (f32(bin) + within(sums, bin, this.numbers[dimension])) / f32(guide.bins),
      );
      pdf *= (sums[bin + 1] - sums[bin]) * f32(guide.bins);
    }
    const numbers = this.numbers.lanes(1);
    const sources = scene.sources;
    if (this.channel === Channel.Sky) {
      const sample = this.skySample;
      sources.sky.sample(zOf(numbers), wOf(numbers), sample);
      pdf *= sources.sky.pdf(sample.radiance) + 1e-30;
      this.arriveFromAfar(sample.direction, sample.radiance, numbers);
    } else if (this.channel === Channel.Suns) {
      const sun = i32(this.numbers[0] * f32(sources.sunCount));
      pdf /= f32(sources.sunCount);
      emitFrom(sources.deltaLight(sun), sources.deltaKind(sun), numbers, this);
    } else {
      const tree = sources.tree;
      const root = tree.roots[this.channel === Channel.Points ? 0 : tree.rootCount - 1];
      const light = tree.lights[tree.draw(root, this.numbers[0])];
      pdf *= wOf(light.intensity) / root.brightness;
      emitFrom(light, root.kind, numbers, this);
    }
    this.flux = withW(scale(this.flux, 1 / pdf), 0);
  }

  /** The share of the path's light that is bright enough to make caustics. */
  causticShare(rule: CausticRule): f32 {
    if (this.channel === Channel.Sky) return skyShare(rule, this.skySample.radiance);
    return this.channel === Channel.Emitters ? emitterShare(rule, this.point.radiance) : 1;
  }

  /** Starts a path of parallel light outside the scene, at the place that the first two numbers choose. */
  arriveFromAfar(toward: v128, irradiance: v128, numbers: v128): void {
    const guide = this.guide;
    const isSky = this.channel === Channel.Sky;
    const portals = isSky ? guide.skyPortals : guide.sunPortals;
    const count = isSky ? guide.skyPortalCount : guide.sunPortalCount;
    const aimed: f32 = count > 0 ? portals[count - 1].start + portals[count - 1].share : 0;
    const tangent = tangentOf(toward);
    const bitangent = cross(toward, tangent);
    // x = r·sinh(k·t) is dense around the focus and still reaches the rim of a vast ground plane.
    const r = guide.focusRadius;
    const k = guide.stretch;
    const u = xOf(numbers);
    let x: f32;
    let y: f32;
    if (u < aimed) {
      let index = count - 1;
      while (portals[index].start > u) index--;
      const portal = portals[index];
      const rest = max<f32>(1e-7, 1 - (u - portal.start) / portal.share);
      const offset = scale(onCircle(yOf(numbers)), wOf(portal.centre) * sqrt<f32>(1 / sqrt<f32>(rest) - 1));
      x = dot(sub(portal.centre, guide.focus), tangent) + xOf(offset);
      y = dot(sub(portal.centre, guide.focus), bitangent) + yOf(offset);
    } else {
      x = r * Mathf.sinh(k * (((u - aimed) / (1 - aimed)) * 2 - 1));
      y = r * Mathf.sinh(k * (yOf(numbers) * 2 - 1));
    }
    let pdf: f32 = (1 - aimed) / (k * k * 4 * sqrt<f32>(r * r + x * x) * sqrt<f32>(r * r + y * y));
    for (let i = 0; i < count; i++) {
      const centre = sub(portals[i].centre, guide.focus);
      const squared = square(wOf(portals[i].centre));
      const inverse = f32(1) / (squared + square(dot(centre, tangent) - x) + square(dot(centre, bitangent) - y));
      pdf += portals[i].share * square(squared * inverse) * inverse * (2 / PI);
    }
    this.origin = addScaled(addScaled(addScaled(guide.focus, tangent, x), bitangent, y), toward, guide.sceneRadius);
    this.direction = neg(toward);
    this.flux = scale(irradiance, 1 / pdf);
  }
}
