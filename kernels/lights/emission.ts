// Starts light paths. A learnt guide aims them at what the picture needs.
import { CausticRule, emitterShare, skyShare } from '../caustics/rule';
import { findInterval, Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { scene, scratchRecord, scratchSpan } from '../core/thread';
import { addScaled, cross, neg, scale, tangentOf, withW, wOf, xOf, yOf, zOf } from '../core/vector';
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
    // x = r·sinh(k·t) is dense around the focus and still reaches the rim of a vast ground plane.
    const r = guide.focusRadius;
    const k = Mathf.asinh(guide.sceneRadius / r);
    const x = Mathf.exp(k * (xOf(numbers) * 2 - 1));
    const y = Mathf.exp(k * (yOf(numbers) * 2 - 1));
    const tangent = tangentOf(toward);
    const across = addScaled(scale(tangent, x - 1 / x), cross(toward, tangent), y - 1 / y);
    this.origin = addScaled(addScaled(guide.focus, across, r * 0.5), toward, guide.sceneRadius);
    this.direction = neg(toward);
    this.flux = scale(irradiance, k * r * (x + 1 / x) * k * r * (y + 1 / y));
  }
}
