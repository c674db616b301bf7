// The point lights and suns whose shadow edges are anti-aliased. Each costs two rays a pixel, so there are few.
import { transmittance } from '../bvh/any-hit';
import { Span } from '../core/arrays';
import { scene, scratchRecord, scratchSpan } from '../core/thread';
import { dot, max3 } from '../core/vector';
import { branchPmf } from '../lights/branch';
import { Vertex } from '../lights/direct';
import { geometryTerm, Light, reachOf, towardLight } from '../lights/light';
import { gatherOrigin } from '../lights/terminator';
import { LightNode } from '../lights/tree';
import { Passage } from '../shading/coverage';
import { Surface } from '../shading/surface';

const MOST_LIGHTS = 4;
/** Among many point lights, one counts where it gives about this share of their light. */
const LEAST_SHARE: f32 = 0.1;

@unmanaged
export class SharpShadows {
  /** Suns first. */
  lights: Span<Light>;
  sunCount: i32;
  count: i32;

  /** With the brightest suns, and with the point lights if there is room for all. */
  static create(): SharpShadows {
    const sources = scene.sources;
    const shadows = scratchRecord<SharpShadows>();
    shadows.lights = scratchSpan<Light>(MOST_LIGHTS);
    shadows.count = shadows.sunCount = min(MOST_LIGHTS, sources.sunCount);
    for (let i = 0; i < shadows.sunCount; i++) shadows.lights[i] = sources.suns[i];
    for (let i = 0; i < sources.pointCount && areFewLights(); i++) shadows.lights[shadows.count++] = sources.points[i];
    return shadows;
  }

  /** Adds the point lights that dominate at a vertex. */
  addStrongest(at: Vertex, node: LightNode, share: f32): void {
    if (!(share >= LEAST_SHARE) || this.count === MOST_LIGHTS) return;
    if (node.isLeaf) {
      const light = scene.sources.tree.lights[node.first];
      for (let i = 0; i < this.count; i++) if (this.lights[i] === light) return;
      this.lights[this.count++] = light;
      return;
    }
    const left = branchPmf(node.left, node.right, at);
    this.addStrongest(at, node.left, share * left);
    this.addStrongest(at, node.right, share * (1 - left));
  }

  /** A bit for each light that is in front of the surface but does not reach it. */
  at(surface: Surface): i32 {
    const position = this.count > 0 ? gatherOrigin(surface) : surface.above;
    let shadows = 0;
    for (let i = 0; i < this.count; i++) {
      const light = this.lights[i];
      const kind = scene.sources.deltaKind(i < this.sunCount ? i : scene.sources.sunCount);
      const toLight = towardLight(light.position, kind, position);
      if (dot(toLight, surface.smoothNormal) <= 0) continue;
      const aimed = geometryTerm(light, kind, position, surface.smoothNormal, 1) > 0;
      if (!aimed || max3(transmittance(position, toLight, reachOf(kind), Passage.AllGlass)) === 0) shadows |= 1 << i;
    }
    return shadows;
  }
}

/** Whether the point lights and suns are few enough to visit all of them at every pixel, and none has a size. */
// @inline
export function areFewLights(): bool {
  const sources = scene.sources;
  return sources.deltaCount <= MOST_LIGHTS && sources.softPoints + sources.softSuns === 0;
}
