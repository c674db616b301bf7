// Starts light paths. A learnt guide aims them at what the picture needs.
import { findInterval, Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { scene, scratchRecord, scratchSpan } from '../core/thread';
import { addScaled, cross, neg, PI, scale, tagOf, tangentOf, withW, wOf, xOf, yOf, zOf } from '../core/vector';
import { aroundAxis, cosineDirection } from '../core/warps';
import { EmitterPoint } from './emitters';
import { Light, pointFactor } from './light';
import { SkySample, within } from './sky';
import { LightNode } from './tree';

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
    if (this.channel === Channel.Points) this.leavePoint(numbers);
    else if (this.channel === Channel.Emitters) this.leaveEmitter(numbers);
    else this.arriveFromAfar(numbers);
    this.flux = withW(scale(this.flux, 1 / pdf), 0);
  }

  private pick(root: LightNode): Light {
    const tree = scene.sources.tree;
    return tree.lights[tree.draw(root, this.numbers[0])];
  }

  private leavePoint(numbers: v128): void {
    const root = scene.sources.tree.roots[0];
    const light = this.pick(root);
    const cone = tagOf(light.normal);
    const opening: f32 = cone === 0 ? 2 : 1 - scene.sources.spotCones[cone - 1].cosOuter;
    const cosine: f32 = 1 - zOf(numbers) * opening;
    this.origin = light.position;
    this.direction = aroundAxis(withW(light.normal, 0), cosine, wOf(numbers));
    const share = wOf(light.intensity) / root.brightness;
    this.flux = scale(light.intensity, (pointFactor(light, cosine) * opening * PI * 2) / share);
  }

  private leaveEmitter(numbers: v128): void {
    const tree = scene.sources.tree;
    const root = tree.roots[tree.rootCount - 1];
    const light = this.pick(root);
    const point = this.point;
    point.place(tagOf(light.normal), xOf(numbers), yOf(numbers));
    this.origin = point.position;
    this.direction = cosineDirection(point.normal, zOf(numbers), wOf(numbers));
    this.flux = scale(point.radiance, (point.area * PI * root.brightness) / wOf(light.intensity));
  }

  private arriveFromAfar(numbers: v128): void {
    const sources = scene.sources;
    const guide = this.guide;
    let toward: v128;
    if (this.channel === Channel.Suns) {
      const sun = sources.suns[i32(this.numbers[0] * f32(sources.sunCount))];
      toward = withW(sun.position, 0);
      this.flux = scale(sun.intensity, f32(sources.sunCount));
    } else {
      sources.sky.sample(zOf(numbers), wOf(numbers), this.skySample);
      toward = this.skySample.direction;
      this.flux = scale(this.skySample.radiance, 1 / (sources.sky.pdf(this.skySample.radiance) + 1e-30));
    }
    // x = r·sinh(k·t) is dense around the focus and still reaches the rim of a vast ground plane.
    const r = guide.focusRadius;
    const k = Mathf.asinh(guide.sceneRadius / r);
    const x = Mathf.exp(k * (xOf(numbers) * 2 - 1));
    const y = Mathf.exp(k * (yOf(numbers) * 2 - 1));
    const tangent = tangentOf(toward);
    const across = addScaled(scale(tangent, x - 1 / x), cross(toward, tangent), y - 1 / y);
    this.origin = addScaled(addScaled(guide.focus, across, r * 0.5), toward, guide.sceneRadius);
    this.direction = neg(toward);
    this.flux = scale(this.flux, k * r * (x + 1 / x) * k * r * (y + 1 / y));
  }
}
