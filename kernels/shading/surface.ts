import { Hit } from '../bvh/ray';
import { isSet } from '../core/arrays';
import { greatest } from '../core/scalar';
import { scene } from '../core/thread';
import {
  add,
  addScaled,
  combine,
  cross,
  dot,
  laneOf,
  lengthSquared,
  mul,
  neg,
  normalize,
  scale,
  splat,
  sub,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { Instance } from '../geometry/scene';
import { clearance, interpolate, normalAndArea } from '../geometry/triangle';
import { cornerUv, uvAt, uvSetOf, vertexColorAt } from './attributes';
import { coverageAt, decay } from './coverage';
import { Material } from './material';
import { mediaBeyond } from './media';
import { readChannel, readMap, TextureMap } from './texture';

/** Between these cosines to its triangle's normal, a shading normal describes a curve: no plane, and no smoothed-over edge. */
const FLAT_COSINE: f32 = 0.999999;
const CREASE_COSINE: f32 = 0.85;
/** A half would just reach a sphere through the corners. */
const BULGE: f32 = 0.6;
/** Light this little above a triangle's plane can still be caught by a neighbour. */
const GRAZING_COSINE: f32 = 0.02;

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

  /** `width` is that of the ray's cone at the hit, for texture filtering. */
  locate(hit: Hit, direction: v128, width: f32): void {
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
    this.normal = this.smoothNormal = isSet(instance.normals) ? this.vertexNormal() : facing;
    const tilt = dot(this.smoothNormal, facing);
    this.curved = tilt < FLAT_COSINE && tilt > CREASE_COSINE && material.transmission === 0;
    this.outerIor = 1;
    if (!material.textured) return;

    // The geometric mean of the footprint's axes: a compromise between blur and aliasing.
    const footprint = width / sqrt<f32>(greatest(0.05, abs<f32>(along)));
    this.uv0 = this.coordinates(0, footprint);
    this.uv1 = instance.uv1 === instance.uv0 ? this.uv0 : this.coordinates(1, footprint);
    if (isSet(material.normalMap)) this.perturb(material.normalMap, true, sub(b, a), sub(c, a));
    else if (isSet(material.bumpMap)) this.perturb(material.bumpMap, false, sub(b, a), sub(c, a));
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
    return readMap(map, uv, zOf(uv));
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
    return scale(mul(material.emission, this.color(material.emissionMap)), this.coverage);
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
  private vertexNormal(): v128 {
    const hit = this.hit;
    const normal = this.toRenderNormal(
      interpolate(this.cornerNormal(0), this.cornerNormal(1), this.cornerNormal(2), hit.u, hit.v),
    );
    const agreement = dot(normal, this.geometricNormal);
    // A missing, broken or sideways normal falls back to the triangle's.
    return agreement > 0.05 ? normal : agreement < -0.05 ? neg(normal) : this.geometricNormal;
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
    return f32x4.replace_lane(uvAt(instance, uvs, this.hit), 2, width);
  }

  /** Tilts the shading normal by a normal map or by the slope of a height map. */
  private perturb(map: TextureMap, isNormalMap: bool, edge1: v128, edge2: v128): void {
    const instance = this.instance;
    const uvs = uvSetOf(instance, map);
    if (!isSet(uvs)) return;
    const origin = cornerUv(instance, uvs, this.hit.triangle, 0);
    const b = sub(cornerUv(instance, uvs, this.hit.triangle, 1), origin);
    const c = sub(cornerUv(instance, uvs, this.hit.triangle, 2), origin);
    const determinant = xOf(b) * yOf(c) - yOf(b) * xOf(c);
    if (determinant === 0) return;
    // Maps describe the front side; the back is its negative.
    const normal = this.front ? this.normal : neg(this.normal);
    let alongU = scale(sub(scale(edge1, yOf(c)), scale(edge2, yOf(b))), 1 / determinant);
    let alongV = scale(sub(scale(edge2, xOf(b)), scale(edge1, xOf(c))), 1 / determinant);
    alongU = addScaled(alongU, normal, -dot(alongU, normal));
    alongV = addScaled(alongV, normal, -dot(alongV, normal));
    const signedArea = dot(cross(alongU, alongV), normal);

    let tilted: v128;
    if (isNormalMap) {
      const strength = this.material.normalScale;
      const local = mul(sub(scale(this.color(map), 2), splat(1)), vec3(strength, strength, 1));
      const tangent = normalize(alongU);
      tilted = combine(tangent, scale(cross(normal, tangent), signedArea > 0 ? -1 : 1), normal, local);
    } else {
      const uv = map.uvSet === 0 ? this.uv0 : this.uv1;
      const step = greatest(zOf(uv), 1 / map.density) * 0.5;
      const slopeU = this.slope(map, uv, vec3(step, 0, 0)) / step;
      const slopeV = this.slope(map, uv, vec3(0, step, 0)) / step;
      const gradient = add(scale(cross(alongV, normal), slopeU), scale(cross(normal, alongU), slopeV));
      tilted = addScaled(normal, gradient, -this.material.bumpScale / signedArea);
    }
    if (!(lengthSquared(tilted) > 0 && lengthSquared(tilted) < 1e30)) return;
    tilted = normalize(this.front ? tilted : neg(tilted));
    const lift = greatest(0, 0.1 - dot(tilted, this.geometricNormal));
    this.normal = normalize(addScaled(tilted, this.geometricNormal, lift));
  }

  private slope(map: TextureMap, uv: v128, step: v128): f32 {
    return (readChannel(map, add(uv, step), zOf(uv)) - readChannel(map, sub(uv, step), zOf(uv))) * 0.5;
  }
}
