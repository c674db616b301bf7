import { Records, Span } from '../core/arrays';
import { Fixture } from './kinds/point';
import { Light, LightKind } from './light';
import { Sky } from './sky';
import { LightTree } from './tree';

/** The scene's real lights. */
@unmanaged
export class Sources {
  /** One for each emitter, in their order: the centre, the normal and the mean radiance times the area. */
  emitters: Records<Light>;
  emitterCount: i32;
  points: Records<Light>;
  pointCount: i32;
  suns: Records<Light>;
  sunCount: i32;
  /** The last so many of each have a size. */
  softPoints: i32;
  softSuns: i32;
  fixtures: Records<Fixture>;
  /** 0 if the sky is black. */
  sky: Sky;
  /** Over the emitters and point lights. */
  tree: LightTree;
  /** For each emitter, its place in that tree, or -1 if it is dark. */
  placeOfEmitter: Span<i32>;
  /** Whether there is any solid glass to bend their light. */
  hasSolids: bool;

  /** The lights that no ray can hit: the suns, then the point lights. */
  @inline
  get deltaCount(): i32 {
    return this.sunCount + this.pointCount;
  }

  @inline
  deltaLight(index: i32): Light {
    return index < this.sunCount ? this.suns[index] : this.points[index - this.sunCount];
  }

  @inline
  deltaKind(index: i32): LightKind {
    return index < this.sunCount ? LightKind.Distant : LightKind.Point;
  }
}
