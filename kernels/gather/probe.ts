import { Hit } from '../bvh/ray';
import { Camera } from '../cameras/camera';
import { copyRecord, isSet } from '../core/arrays';
import { scene } from '../core/thread';
import { addScaled, dot, sub, withW, wOf, zero } from '../core/vector';
import { gatherOrigin } from '../lights/terminator';
import { Bsdf } from '../shading/bsdf';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';
import { SharpShadows } from './sharp-shadows';

/** Rough lobes with a smaller α are followed to gather points, like mirrors. */
const SHARP_GLOSS: f32 = 0.02;
/** A dielectric's reflection is fainter than this, and does well with the cache instead. */
const FAINT_GLOSS: f32 = 0.15;
/** From this α on, a weak lobe is as good as diffuse. */
const BROAD_GLOSS: f32 = 0.5;
/** The width, in pixels, over which each of a pixel's five probes filters textures. */
export const PROBE_WIDTH: f32 = 0.52;

export function foldBroadGloss(bsdf: Bsdf): void {
  if (bsdf.roughAlbedo > 0 && bsdf.roughAlbedo * 3 < bsdf.diffuseAlbedo) bsdf.foldGloss(BROAD_GLOSS);
}

/** Whether its rough lobes are followed. */
// @inline
export function hasSharpGloss(bsdf: Bsdf): bool {
  for (let i = 0; i < bsdf.roughCount; i++) {
    if (bsdf.lobe(i).alpha < SHARP_GLOSS && bsdf.lobe(i).headOn > FAINT_GLOSS) return true;
  }
  return false;
}

/** Emitted or unlit colour. */
// @inline
export function ownLight(surface: Surface, emission: v128): v128 {
  return surface.material.unlit ? addScaled(emission, surface.baseColor(), surface.coverage) : emission;
}

@unmanaged
export class Probe {
  /** The spare lane holds the footprint. */
  position: v128;
  smoothNormal: v128;
  normal: v128;
  diffuse: v128;
  glossWeight: v128;
  /** Emitted light, or the sky. */
  radiance: v128;
  direction: v128;
  /** Room for a `Hit`. */
  hitRecord: v128;
  /** The material, whether it is seen from the front, or -1 for the sky. */
  signature: i32;
  shadows: i32;
  /** Has a lobe that must be followed further. */
  specular: i32;

  @inline
  get hit(): Hit {
    return changetype<Hit>(changetype<usize>(this) + offsetof<Probe>('hitRecord'));
  }

  trace(walker: Walker, shadows: SharpShadows, camera: Camera, x: f32, y: f32, width: f32): void {
    const direction = walker.leave(camera, x, y).direction;
    const origin = walker.cameraRay.origin;
    this.direction = direction;
    if (!walker.advance(origin, direction, camera.pixelWidth * width, camera.pixelSpread * width)) {
      const sky = scene.sources.sky;
      this.radiance = isSet(sky) ? sky.lookUp(direction, true) : zero();
      this.position = this.smoothNormal = this.normal = this.diffuse = this.glossWeight = zero();
      this.signature = -1;
      this.shadows = this.specular = 0;
      return;
    }
    const surface = walker.surface;
    const bsdf = walker.bsdf;
    foldBroadGloss(bsdf);
    copyRecord(this.hit, walker.hit);
    this.position = withW(
      gatherOrigin(surface),
      camera.pixelWidth + camera.pixelSpread * (walker.hit.distance + camera.near),
    );
    this.smoothNormal = surface.smoothNormal;
    this.normal = surface.normal;
    this.diffuse = bsdf.diffuse;
    this.glossWeight = bsdf.rough;
    this.radiance = ownLight(surface, surface.emission());
    this.signature = 2 * surface.material.id + i32(surface.front);
    this.shadows = shadows.at(surface);
    this.specular = i32(bsdf.deltaAlbedo > 0 || hasSharpGloss(bsdf));
  }

  /** Whether both lie on one smooth surface. */
  @inline
  matches(other: Probe): bool {
    if (other.signature !== this.signature) return false;
    if (this.signature < 0) return true;
    const height = abs<f32>(dot(sub(other.position, this.position), this.smoothNormal));
    return dot(other.smoothNormal, this.smoothNormal) > 0.9 && height < wOf(this.position);
  }
}
