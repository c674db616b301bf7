// Baked light in the shaders of WebGPURenderer. It follows glsl.ts, which has the reasons.
import { LightingNode, type Node, type NodeBuilder, TSL } from 'three/webgpu';
import { DIM_FADE } from '../../bake/gltf/stored.ts';
import {
  BLURS,
  DIELECTRIC_F0,
  FULL_GAIN_ROUGHNESS,
  GLOSSY_TO_MATTE,
  HARMONIC_SLABS,
  MAX_GAIN,
  MIN_NARROWING,
  MIN_RESPONSE,
  MIN_WEIGHT,
  MIRROR_ROUGHNESS,
  OUTSIDE_WEIGHT,
  SLABS,
  SLOPES,
} from './constants.ts';
import type { DetailMaps, Shading } from './material.ts';
import type { ProbeTextures } from './probes.ts';

type Scalar = Node<'float'>;
type Vector = Node<'vec3'>;

/** The sums that lighting nodes add to. */
interface Sums {
  irradiance: Vector;
  iblIrradiance: Vector;
  radiance: Vector;
  lightingModel: { clearcoatRadiance?: Vector | null };
}

const { float, vec2, vec3, vec4, mix, min, max, uniform, texture, texture3D, If } = TSL;

const smallest = (v: Vector): Scalar => min(v.x, min(v.y, v.z));
const turn = (v: Vector, cosine: Scalar, sine: Scalar): Vector =>
  vec3(cosine.mul(v.x).add(sine.mul(v.z)), v.y, cosine.mul(v.z).sub(sine.mul(v.x)));

function gridIrradiance(probes: ProbeTextures, position: Vector, n: Vector): Vector {
  const [low, cell, counts] = [probes.low, probes.cell, probes.counts].map((vector) => vec3(vector));
  const slab = (at: Vector, index: number): Vector =>
    texture3D(probes.grid, at.add(vec3(0.5, 0.5, 0.5 + index * probes.counts.z)).div(counts.mul(vec3(1, 1, SLABS))), 0)
      .rgb;
  const at = position.sub(low).div(cell).sub(0.5).add(n.mul(0.02)).clamp(vec3(0), counts.sub(1)).toVar();
  const corner = min(at.floor(), counts.sub(2)).toVar();
  const within = at.sub(corner).toVar();
  for (const axis of [0, 1, 2, 0, 1, 2]) {
    const along = vec3(Number(axis === 0), Number(axis === 1), Number(axis === 2));
    const wall = slab(mix(at, corner, along), HARMONIC_SLABS + axis).toVar();
    at.assign(mix(at, corner.add(mix(within, TSL.step(vec3(wall.y.div(wall.x.max(1e-3))), within), wall.x)), along));
  }
  const { x, y, z } = n;
  const factors = [
    float(0.886227),
    ...[y, z, x].map((term) => term.mul(1.023328)),
    ...[x.mul(y), y.mul(z)].map((term) => term.mul(0.858086)),
    z.mul(z).mul(3).sub(1).mul(0.247708),
    x.mul(z).mul(0.858086),
    x.mul(x).sub(y.mul(y)).mul(0.429043),
  ];
  const terms = factors.map((factor, index): Vector => slab(at, index).mul(factor));
  return terms
    .reduce((sum, term) => sum.add(term))
    .max(0)
    .mul(probes.unit);
}

interface Lobe {
  position: Vector;
  normal: Vector;
  view: Vector;
  roughness: Scalar;
  f0: Scalar;
  /** Of the surface, if reflections are to be scaled by it. */
  irradiance?: Vector;
}

/** The sharper lobes that stand for one, which all have the same roughness. */
function splitLobe({ normal, view, roughness, f0 }: Lobe, matte: Scalar) {
  const [cosine, alpha] = [normal.dot(view).saturate().toVar(), roughness.pow2().toVar()];
  const narrowing = mix(cosine.max(MIN_NARROWING), 1, matte).toVar();
  const tangent = view.sub(normal.mul(cosine)).div(float(1.0001).sub(cosine.pow2()).sqrt());
  const spread = tangent.mul(alpha).mul(narrowing.pow2().oneMinus().sqrt()).toVar();
  const tapAt = (tap: Node<'int'>): { direction: Vector; weight: Scalar } => {
    const slope = SLOPES.reduce((sum: Scalar, value, i) => tap.equal(i).select(float(value), sum), float(0));
    const facet = normal.add(spread.mul(slope)).normalize().toVar();
    const mirrored = view.negate().reflect(facet).toVar();
    const [facing, leaving] = [view.dot(facet).saturate().toVar(), normal.dot(mirrored).saturate().toVar()];
    const fresnel = mix(facing.oneMinus().pow4().mul(facing.oneMinus()), 1, f0);
    const masking = leaving.div(leaving.add(alpha.mul(0.5)));
    const weight = facing.mul(fresnel).mul(masking).add(1e-6).toVar();
    return { direction: mix(mirrored, normal, alpha.pow2()).normalize(), weight };
  };
  const taps = narrowing.lessThan(0.999).select(TSL.int(SLOPES.length), TSL.int(1)).toVar();
  return { taps, tapAt, narrowed: roughness.mul(narrowing.sqrt()).toVar() };
}

function reflection({ reflections, unit }: Required<ProbeTextures>, lobe: Lobe): Vector {
  const { position, normal, roughness, irradiance } = lobe;
  const { sharp, blurred, boxes, fade } = reflections;
  const count = boxes.length / 3;
  const panorama = (probe: number, direction: Vector, level: Scalar): Vector => {
    const longitude = TSL.atan(direction.x, float(1e-20).sub(direction.z));
    const uv = vec2(longitude.div(2 * Math.PI).add(0.5), direction.y.clamp(-1, 1).acos().div(Math.PI)).toVar();
    const rough = texture3D(
      blurred,
      vec3(
        uv,
        level
          .max(1)
          .add(BLURS * probe - 0.5)
          .div(BLURS * count),
      ),
      0,
    ).rgb;
    const share = TSL.smoothstep(MIRROR_ROUGHNESS * BLURS, 1, level);
    return mix(texture3D(sharp, vec3(uv, (probe + 0.5) / count), 0).rgb, rough, share);
  };
  const rooms = Array.from({ length: count }, (_, probe) => {
    const [centre, low, high] = boxes.slice(3 * probe, 3 * probe + 3).map((vector) => vec4(vector));
    const inBox = (v: Vector): Vector => turn(v, low.w, high.w.negate());
    const at = inBox(position.add(normal.mul(fade)).sub(centre.xyz)).toVar();
    const inside = TSL.smoothstep(-1, 1, smallest(min(at.sub(low.xyz), high.xyz.sub(at))).div(fade));
    const weight = centre.w
      .mul(inside.add(OUTSIDE_WEIGHT))
      .div(
        at
          .dot(at)
          .div(fade ** 2)
          .add(1)
          .pow2(),
      )
      .toVar();
    return { centre, low, high, inBox, weight };
  });
  const strongest = rooms.reduce((most: Scalar, { weight }) => max(most, weight), float(0)).toVar();
  const matte = TSL.smoothstep(GLOSSY_TO_MATTE[0], GLOSSY_TO_MATTE[1], roughness).toVar();
  const { taps, tapAt, narrowed } = splitLobe(lobe, matte);
  const [sum, probeIrradiance, total] = [vec3(0).toVar(), vec3(0).toVar(), float(0).toVar()];
  for (const [probe, { centre, low, high, inBox, weight: own }] of rooms.entries()) {
    const weight = own.div(strongest).sub(MIN_WEIGHT).toVar();
    If(weight.greaterThan(0), () => {
      const [at, seen] = [inBox(position.sub(centre.xyz)).clamp(low.xyz, high.xyz).toVar(), vec4(0).toVar()];
      TSL.Loop(taps, ({ i }) => {
        const tap = tapAt(i);
        const ray = inBox(tap.direction).toVar();
        const walls = mix(low.xyz, high.xyz, TSL.step(vec3(0), ray));
        const reach = smallest(walls.sub(at).abs().div(ray.abs().max(1e-6)))
          .add(fade)
          .toVar();
        const hit = at.add(ray.mul(reach.sub(0.999 * fade))).toVar();
        const blur = mix(narrowed.mul(reach.div(hit.length().add(fade)).sqrt()).min(1), narrowed, narrowed);
        const direction = turn(mix(hit.normalize(), ray, narrowed.pow2()).normalize(), low.w, high.w).toVar();
        seen.addAssign(vec4(panorama(probe, direction, blur.mul(BLURS).toVar()), 1).mul(tap.weight));
      });
      sum.addAssign(seen.rgb.mul(weight.div(seen.a)));
      probeIrradiance.addAssign(panorama(probe, normal, float(BLURS)).mul(weight.mul(Math.PI)));
      total.addAssign(weight);
    });
  }
  const radiance = sum.div(total).mul(unit);
  if (!irradiance) return radiance;
  const gain = irradiance
    .mul(total)
    .div(probeIrradiance.add(1e-9).mul(unit))
    .min(mix(1, MAX_GAIN, matte));
  return radiance.mul(mix(vec3(1), gain, roughness.div(FULL_GAIN_ROUGHNESS).min(1)));
}

function lightmapIrradiance(
  { dim, dimShare, direction }: DetailMaps,
  channel: number,
  normal: Vector,
  smooth: Vector,
): Vector {
  const intensity = TSL.materialReference('lightMapIntensity', 'float') as unknown as Scalar;
  const [baked, uv] = [vec3(TSL.materialLightMap as unknown as Vector).toVar(), TSL.uv(channel)];
  if (dim) {
    const range = intensity.mul(dimShare);
    const level = max(baked.x, max(baked.y, baked.z)).div(range.max(1e-30));
    baked.assign(mix(texture(dim, uv).rgb.mul(range), baked, TSL.smoothstep(DIM_FADE[0], DIM_FADE[1], level)));
  }
  if (direction) {
    const stored = texture(direction, uv).rgb.mul(2).sub(1).toVar();
    const toward = stored.mul(stored.dot(smooth).lessThan(0).select(float(-1), float(1)));
    const response = (n: Vector): Scalar => toward.dot(n).add(1).sub(stored.length()).max(MIN_RESPONSE);
    baked.mulAssign(response(normal).div(response(smooth)));
  }
  return baked;
}

export class BakedLightNode extends LightingNode {
  constructor(private readonly shading: Shading) {
    super();
  }

  override setup(builder: NodeBuilder): undefined {
    const { root, probes, maps, isIndirect, reflectsProbes, underside } = this.shading;
    const { context, material, environmentNode } = builder as unknown as {
      context: Sums;
      material: {
        lightMap?: { channel: number };
        envMap?: object;
        isMeshStandardMaterial?: boolean;
        isMeshStandardNodeMaterial?: boolean;
      };
      environmentNode?: Node;
    };
    const inverse = root.matrixWorld.clone();
    const fromWorld = uniform(inverse)
      .setGroup(TSL.renderGroup)
      .onRenderUpdate(() => inverse.copy(root.matrixWorld).invert());
    const fromView = (v: Vector): Vector =>
      fromWorld
        .mul(TSL.cameraWorldMatrix.mul(vec4(v, 0)))
        .xyz.normalize()
        .toVar();
    const [position, normal] = [fromWorld.mul(vec4(TSL.positionWorld, 1)).xyz.toVar(), fromView(TSL.normalView)];

    if (underside > 0) {
      const base = TSL.diffuseColor.rgb.min(1);
      TSL.diffuseContribution.mulAssign(vec3(1 - underside).div(base.mul(underside).oneMinus()));
    }

    const baked = vec3(0).toVar();
    if (maps && material.lightMap) {
      const smooth = fromView(TSL.normalViewGeometry);
      // The geometry's normal is not turned over for a back face.
      const facing = smooth.mul(smooth.dot(normal).lessThan(0).select(float(-1), float(1)));
      baked.assign(lightmapIrradiance(maps, material.lightMap.channel, normal, facing));
    }
    if (!maps && probes) baked.assign(gridIrradiance(probes, position, normal));

    if (reflectsProbes) {
      const shared = {
        position,
        view: fromView(TSL.positionViewDirection),
        irradiance: isIndirect ? undefined : baked,
      };
      const all = probes as Required<ProbeTextures>;
      context.radiance.assign(
        reflection(all, { ...shared, normal, roughness: TSL.roughness, f0: mix(DIELECTRIC_F0, 1, TSL.metalness) }),
      );
      context.lightingModel.clearcoatRadiance?.assign(
        reflection(all, {
          ...shared,
          normal: fromView(TSL.clearcoatNormalView),
          roughness: TSL.clearcoatRoughness,
          f0: float(DIELECTRIC_F0),
        }),
      );
    }
    const isStandard = material.isMeshStandardMaterial || material.isMeshStandardNodeMaterial;
    if (!isIndirect && isStandard && (reflectsProbes || material.envMap || environmentNode))
      context.iblIrradiance.assign(baked);
    else context.irradiance.addAssign(baked);
  }
}
