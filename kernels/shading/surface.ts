import { Hit } from '../bvh/ray';
import { isSet } from '../core/arrays';
import { greatest, least, square } from '../core/scalar';
import { scene } from '../core/thread';
import {
  add,
  addScaled,
  combine,
  cross,
  dot,
  laneOf,
  mul,
  neg,
  normalize,
  scale,
  splat,
  sub,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { Instance } from '../geometry/scene';
import { clearance, interpolate, normalAndArea } from '../geometry/triangle';
import { cornerUv, uvStep, vertexColorAt } from './attributes';
import { coatTransmittance, coverageAt, decay } from './coverage';
import { Material } from './material';
import { mediaBeyond } from './media';
import { bumpedNormal, mappedNormal } from './tangent-space';
import { readMap, TextureMap } from './texture';

/** Between these cosines to its triangle's normal, a shading normal describes a curve: no plane, and no smoothed-over edge. */
const FLAT_COSINE: f32 = 0.999999;
const CREASE_COSINE: f32 = 0.85;
/** A half would just reach a sphere through the corners. */
const BULGE: f32 = 0.6;
/** Light this little above a triangle's plane can still be caught by a neighbour. */
const GRAZING_COSINE: f32 = 0.02;

/** A read of a texture stands for a footprint up to this many times as long as wide. A longer one takes several. */
const TAP_SLANT: f32 = 2;
const MAX_TAPS: f32 = 8;
const MIN_SLANT_COSINE: f32 = 0.03;

/** The geometry at a hit. All normals are on the side that the ray came from. */
@unmanaged
export class Surface {
  position: v128;
  geometricNormal: v128;
  normal: v128;
  /** The shading normal before any normal or bump map. */
  smoothNormal: v128;
  /** Back along the ray. */
  outgoing: v128;
  /** For each UV set: u, v, and the width of the ray in UV. */
  uv0: v128;
  uv1: v128;
  /** From the triangle's first corner to the others. Like the UVs, only for a `textured` material. */
  edge1: v128;
  edge2: v128;
  /** If there are several `taps`, the line that they lie on: its extent in the first UV set, then in the second. */
  streak: v128;
  taps: i32;
  hit: Hit;
  instance: Instance;
  material: Material;
  clearance: f32;
  area: f32;
  coverage: f32;
  /** The index of refraction around a solid. It is that of air unless a `Walker` knows better. */
  outerIor: f32;
  front: bool;
  /** It is opaque, and its normals describe a gentle curve that the triangle only approximates. */
  curved: bool;
  /** A map tilts its normal, on a path from the camera. Other rays shade by `smoothNormal` wherever they can. */
  tilted: bool;

  /** `width` is that of the ray's cone at the hit, for texture filtering, which is anisotropic if `sharp`. */
  locate(hit: Hit, direction: v128, width: f32, sharp: bool = false): void {
    const triangle = hit.triangle;
    const instance = scene.instanceOf(triangle);
    const material = instance.material;
    const a = instance.corner(triangle, 0);
    const b = instance.corner(triangle, 1);
    const c = instance.corner(triangle, 2);
    const plane = normalAndArea(a, b, c);
    const along = dot(plane, direction);
    const facing = withW(along < 0 ? plane : neg(plane), 0);
    this.hit = hit;
    this.instance = instance;
    this.material = material;
    this.position = interpolate(a, b, c, hit.u, hit.v);
    this.geometricNormal = facing;
    this.outgoing = neg(direction);
    this.clearance = clearance(a, b, c, facing);
    this.area = wOf(plane);
    this.front = along * instance.handedness < 0;
    this.coverage = material.seeThrough ? coverageAt(hit) : 1;
    this.normal = this.smoothNormal = facing;
    this.curved = false;
    if (isSet(instance.normals)) this.smoothen();
    this.outerIor = 1;
    this.tilted = false;
    if (!material.textured) return;

    this.edge1 = sub(b, a);
    this.edge2 = sub(c, a);
    // The footprint is `slant` times as long as it is wide, and the taps share its length.
    const slant = f32(1) / greatest(MIN_SLANT_COSINE, abs<f32>(along));
    const tapSlant = sharp && slant > TAP_SLANT ? greatest(TAP_SLANT, slant / MAX_TAPS) : slant;
    this.taps = i32(ceil<f32>(slant / tapSlant));
    if (this.taps > 1) this.drawStreak(width * (slant - tapSlant));
    // The geometric mean of a tap's axes: a compromise between blur and aliasing.
    const footprint = width * sqrt<f32>(tapSlant);
    this.uv0 = this.coordinates(0, footprint);
    this.uv1 = instance.uv1 === instance.uv0 ? this.uv0 : this.coordinates(1, footprint);
    if (isSet(material.normalMap))
      this.normal = mappedNormal(this, material.normalMap, material.normalScale, material.normalGreen);
    else if (isSet(material.bumpMap)) this.normal = bumpedNormal(this, material.bumpMap, material.bumpScale);
    this.tilted = sharp && (isSet(material.normalMap) || isSet(material.bumpMap));
  }

  /** Makes it the surface as a ray from the opposite direction would find it. A second call undoes that. */
  turnOver(): void {
    this.geometricNormal = neg(this.geometricNormal);
    this.normal = neg(this.normal);
    this.smoothNormal = neg(this.smoothNormal);
    this.outgoing = neg(this.outgoing);
    this.front = !this.front;
  }

  /** Where rays on the incoming side start. */
  @inline
  get above(): v128 {
    return addScaled(this.position, this.geometricNormal, this.clearance);
  }

  @inline
  originToward(direction: v128): v128 {
    const side = dot(direction, this.geometricNormal);
    return addScaled(this.position, this.geometricNormal, copysign<f32>(this.clearance, side));
  }

  @inline
  areOnOneSide(a: v128, b: v128): bool {
    return dot(a, this.geometricNormal) * dot(b, this.geometricNormal) > 0;
  }

  /** The media in which a ray leaves, given those in which the surface was reached. */
  @inline
  mediaToward(direction: v128, media: v128): v128 {
    const crosses = this.material.isSolid && dot(direction, this.geometricNormal) < 0;
    return crosses ? mediaBeyond(media, this.material, this.front) : media;
  }

  /** Whether the curve sees a light of this angular radius, and the triangle may not. */
  @inline
  isAtTerminator(direction: v128, radius: f32): bool {
    return (
      this.curved &&
      dot(direction, this.geometricNormal) < GRAZING_COSINE + radius &&
      dot(direction, this.smoothNormal) > -radius
    );
  }

  /** `above`, raised to the curve: by the mean of its depths below the corners' tangent planes. */
  raised(): v128 {
    const hit = this.hit;
    let height: f32 = 0;
    for (let corner = 0; corner < 3; corner++) {
      const normal = this.toRenderNormal(this.cornerNormal(corner));
      const agreement = dot(normal, this.geometricNormal);
      if (!(abs<f32>(agreement) > CREASE_COSINE)) return this.above;
      const depth = dot(sub(this.instance.corner(hit.triangle, corner), this.position), normal);
      const weight: f32 = corner === 0 ? 1 - hit.u - hit.v : corner === 1 ? hit.u : hit.v;
      height += weight * greatest(0, agreement > 0 ? depth : -depth);
    }
    return addScaled(this.above, this.smoothNormal, height * BULGE);
  }

  /** White if there is no map. */
  @inline
  color(map: TextureMap): v128 {
    if (!isSet(map)) return splat(1);
    const uv = map.uvSet === 0 ? this.uv0 : this.uv1;
    return this.taps > 1 ? this.readStreak(map, uv) : readMap(map, uv, zOf(uv));
  }

  @inline
  channel(map: TextureMap): f32 {
    return isSet(map) ? laneOf(this.color(map), map.channel) : 1;
  }

  baseColor(): v128 {
    const color = mul(this.material.baseColor, this.color(this.material.baseColorMap));
    return isSet(this.instance.colors) ? mul(color, vertexColorAt(this.instance, this.hit)) : color;
  }

  /** The radiance emitted back along the ray. */
  @inline
  emission(): v128 {
    const material = this.material;
    if (!material.emits || !(this.front || material.emitsBothSides)) return zero();
    const passed =
      material.clearcoat > 0 ? coatTransmittance(this.instance, this.hit, dot(this.outgoing, this.geometricNormal)) : 1;
    const radiance = scale(mul(material.emission, this.color(material.emissionMap)), this.coverage * passed);
    return material.vertexEmission ? mul(radiance, vertexColorAt(this.instance, this.hit)) : radiance;
  }

  /** `weight` after the way here, which led through coloured glass if this is the inside of such a solid. */
  @inline
  attenuate(weight: v128): v128 {
    const absorption = this.material.absorption;
    if (this.front || !v128.any_true(absorption)) return weight;
    return mul(weight, decay(scale(absorption, this.hit.distance)));
  }

  @inline
  private cornerNormal(corner: i32): v128 {
    return withW(this.instance.normals.lanes(3 * this.instance.vertex(this.hit.triangle, corner)), 0);
  }

  @inline
  private toRenderNormal(local: v128): v128 {
    return normalize(combine(this.instance.normalX, this.instance.normalY, this.instance.normalZ, local));
  }

  @inline
  private smoothen(): void {
    const a = this.cornerNormal(0);
    const b = this.cornerNormal(1);
    const c = this.cornerNormal(2);
    const normal = this.toRenderNormal(interpolate(a, b, c, this.hit.u, this.hit.v));
    const agreement = dot(normal, this.geometricNormal);
    const tilt = abs<f32>(agreement);
    // A missing, broken or sideways normal falls back to the triangle's.
    if (!(tilt > 0.05)) return;
    this.normal = this.smoothNormal = agreement > 0 ? normal : neg(normal);
    this.curved =
      tilt < FLAT_COSINE &&
      tilt > CREASE_COSINE &&
      this.material.transmission + this.material.diffuseTransmission === 0 &&
      v128.any_true(v128.or(f32x4.ne(a, b), f32x4.ne(a, c)));
  }

  private coordinates(set: i32, footprint: f32): v128 {
    const instance = this.instance;
    const uvs = set === 0 ? instance.uv0 : instance.uv1;
    if (!isSet(uvs)) return zero();
    const a = cornerUv(instance, uvs, this.hit.triangle, 0);
    const b = sub(cornerUv(instance, uvs, this.hit.triangle, 1), a);
    const c = sub(cornerUv(instance, uvs, this.hit.triangle, 2), a);
    const uvArea = abs<f32>(xOf(b) * yOf(c) - yOf(b) * xOf(c)) * 0.5;
    const width = footprint * sqrt<f32>(uvArea / (this.area + 1e-30));
    return f32x4.replace_lane(add(a, add(scale(b, this.hit.u), scale(c, this.hit.v))), 2, width);
  }

  /** Sets `streak` to this length, the way that the ray runs along the surface. */
  private drawStreak(length: f32): void {
    const instance = this.instance;
    const normal = this.geometricNormal;
    const step = scale(normalize(addScaled(this.outgoing, normal, -dot(this.outgoing, normal))), length);
    const inverseArea = f32(1) / dot(cross(this.edge1, this.edge2), normal);
    const u = dot(cross(step, this.edge2), normal) * inverseArea;
    const v = dot(cross(this.edge1, step), normal) * inverseArea;
    const first = uvStep(instance, instance.uv0, this.hit.triangle, u, v);
    this.streak = v128.shuffle<f32>(first, uvStep(instance, instance.uv1, this.hit.triangle, u, v), 0, 1, 4, 5);
  }

  private readStreak(map: TextureMap, uv: v128): v128 {
    const streak = map.uvSet === 0 ? this.streak : v128.shuffle<f32>(this.streak, this.streak, 2, 3, 2, 3);
    const texels = sqrt<f32>(square(xOf(streak)) + square(yOf(streak))) * map.density;
    // A streak of less than a texel adds nothing to the blur of bilinear filtering.
    if (!(texels > 1)) return readMap(map, uv, zOf(uv));
    const taps = i32(least(f32(this.taps), texels + 1));
    let sum = zero();
    for (let i = 0; i < taps; i++)
      sum = add(sum, readMap(map, addScaled(uv, streak, f32(i) / f32(taps - 1) - 0.5), zOf(uv)));
    return scale(sum, 1 / f32(taps));
  }
}
