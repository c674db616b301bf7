// What goes into the denoiser's network, and what comes out.
import { Span } from '../core/arrays';
import { clamp } from '../core/scalar';
import { vec3 } from '../core/vector';
import { decode, encode } from './curve';
import { Tensor } from './tensor';

/** A band of lines of the film's buffers, for either network. */
@unmanaged
export class DenoiseJob {
  tensor: Tensor;
  colour: Span<f32>;
  albedo: Span<f32>;
  normal: Span<f32>;
  /** The denoiser writes it, and the corrector reads and replaces it. */
  denoised: Span<f32>;
  /** These five are for the corrector alone. */
  residual: Span<f32>;
  variance: Span<f32>;
  rawVariance: Span<f32>;
  residualVariance: Span<f32>;
  pathLight: Span<f32>;
  /** Of `colour` and `denoised`. */
  channels: i32;
  width: i32;
  height: i32;
  /** The network's picture is larger by this on each side, and mirrored there: it makes a mess of its own border. */
  margin: i32;
  /** The picture's line with which the band starts, and the network's line of the first item. */
  top: i32;
  firstLine: i32;
  /** Brings the picture to middle grey. */
  exposure: f32;
  /** The corrector's least share in a pixel, and the factor on the filtered noise that raises it. */
  filteredSay: f32;

  /** The picture's line that an item shows. */
  @inline
  lineOf(item: i32): i32 {
    return mirrored(this.firstLine + item - this.margin, this.height);
  }

  /** The band's pixel at these coordinates, which may lie outside the picture. */
  @inline
  pixelAt(x: i32, y: i32): i32 {
    return (mirrored(y, this.height) - this.top) * this.width + mirrored(x, this.width);
  }

  /** The tensor's channels for a pixel of an item's line. */
  @inline
  port(item: i32, x: i32): Span<f32> {
    return changetype<Span<f32>>(this.tensor.line(this.firstLine + item).from(this.tensor.depth * (x + this.margin)));
  }
}

// @inline
export function colourAt(image: Span<f32>, channels: i32, pixel: i32): v128 {
  return vec3(image[channels * pixel], image[channels * pixel + 1], image[channels * pixel + 2]);
}

// @inline
function mirrored(at: i32, side: i32): i32 {
  return max(0, min(abs(at), 2 * side - 2 - abs(at)));
}

export function encodeLine(job: DenoiseJob, item: i32): void {
  for (let x = -job.margin, y = job.lineOf(item); x < job.width + job.margin; x++) {
    const at = job.pixelAt(x, y);
    const inputs = job.port(item, x);
    for (let k = 0; k < 3; k++) {
      inputs[k] = encode(job.colour[job.channels * at + k] * job.exposure);
      inputs[3 + k] = clamp(job.albedo[3 * at + k], 0, 1);
      inputs[6 + k] = clamp(job.normal[3 * at + k], -1, 1) * 0.5 + 0.5;
    }
  }
}

export function decodeLine(job: DenoiseJob, item: i32): void {
  for (let x = 0, at = job.pixelAt(0, job.lineOf(item)); x < job.width; x++, at++) {
    const outputs = job.port(item, x);
    for (let k = 0; k < 3; k++) job.denoised[job.channels * at + k] = decode(outputs[k]) / job.exposure;
  }
}
