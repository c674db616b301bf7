import { Camera } from '../cameras/camera';
import { isSet } from '../core/arrays';
import { scene } from '../core/thread';
import { add, addScaled, dot, sub, withW, wOf, zero } from '../core/vector';
import { gatherOrigin } from '../lights/terminator';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';
import { highlights } from './gloss';
import { isBroad, Routing, sampledAlbedo } from './routing';
import { SharpShadows } from './sharp-shadows';

/** The width, in pixels, over which each of a pixel's five probes filters textures. */
export const PROBE_WIDTH: f32 = 0.52;

/** Emitted or unlit colour. */
// @inline
export function ownLight(surface: Surface): v128 {
  const emission = surface.emission();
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
  /** Emitted light and highlights, or the sky. */
  radiance: v128;
  /** The material, whether it is seen from the front, or -1 for the sky. */
  signature: i32;
  shadows: i32;
  /** Has a lobe that must be followed further, or gathered on the far side. */
  specular: i32;
  /** Its gloss is broad, and its surface flat. */
  broad: i32;

  trace(walker: Walker, shadows: SharpShadows, routing: Routing, camera: Camera, x: f32, y: f32, width: f32): void {
    const direction = walker.leave(camera, x, y).direction;
    const origin = walker.cameraRay.origin;
    if (!walker.advance(origin, direction, camera.pixelWidth * width, camera.pixelSpread * width)) {
      const sky = scene.sources.sky;
      this.radiance = isSet(sky) ? sky.lookUp(direction, true) : zero();
      this.position = this.smoothNormal = this.normal = this.diffuse = this.glossWeight = zero();
      this.signature = -1;
      this.shadows = this.specular = this.broad = 0;
      return;
    }
    const surface = walker.surface;
    const bsdf = walker.bsdf;
    const followed = routing.route(surface, bsdf);
    this.position = withW(
      gatherOrigin(surface),
      camera.pixelWidth + camera.pixelSpread * (walker.hit.distance + camera.near),
    );
    this.smoothNormal = surface.smoothNormal;
    this.normal = surface.normal;
    this.diffuse = bsdf.diffuse;
    this.glossWeight = sampledAlbedo(bsdf, followed);
    this.radiance = add(ownLight(surface), highlights(surface, bsdf));
    this.signature = 2 * surface.material.id + i32(surface.front);
    this.shadows = shadows.at(surface);
    if (bsdf.isTranslucent) {
      surface.turnOver();
      this.shadows |= shadows.at(surface) << shadows.count;
      surface.turnOver();
    }
    this.specular = i32(bsdf.albedoOf(followed) > 0 || bsdf.isTranslucent);
    this.broad = i32(isBroad(surface, bsdf));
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
