// Baked light in the shaders of WebGPURenderer. It follows glsl.ts, which has the reasons.
import { LightingNode, type Node, type NodeBuilder, TSL } from 'three/webgpu';
import { DIM_FADE } from '../../bake/gltf/stored.ts';
import type { DetailMaps, Shading } from './material.ts';
import {
  BLURS,
  FULL_GAIN_ROUGHNESS,
  HARMONIC_SLABS,
  MAX_GAIN,
  MIN_RESPONSE,
  MIN_WEIGHT,
  OUTSIDE_WEIGHT,
  type ProbeTextures,
  SLABS,
} from './probes.ts';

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
  /** Of the surface, if reflections are to be scaled by it. */
  irradiance?: Vector;
}

function reflection(
  { reflections, unit }: Required<ProbeTextures>,
  { position, normal, view, roughness, irradiance }: Lobe,
): Vector {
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
    return mix(texture3D(sharp, vec3(uv, (probe + 0.5) / count), 0).rgb, rough, level.mul(level).min(1));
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
  const mirrored = mix(view.negate().reflect(normal), normal, roughness.pow4()).normalize().toVar();
  const [sum, probeIrradiance, total] = [vec3(0).toVar(), vec3(0).toVar(), float(0).toVar()];
  for (const [probe, { centre, low, high, inBox, weight: own }] of rooms.entries()) {
    const weight = own.div(strongest).sub(MIN_WEIGHT).toVar();
    If(weight.greaterThan(0), () => {
      const [at, ray] = [inBox(position.sub(centre.xyz)).clamp(low.xyz, high.xyz).toVar(), inBox(mirrored).toVar()];
      const exits = mix(low.xyz, high.xyz, TSL.step(vec3(0), ray))
        .sub(at)
        .abs()
        .div(ray.abs().max(1e-6));
      const toward = at.add(ray.mul(smallest(exits).add(1e-3 * fade))).normalize();
      const direction = turn(mix(toward, ray, roughness.pow2()).normalize(), low.w, high.w).toVar();
      sum.addAssign(panorama(probe, direction, roughness.mul(BLURS)).mul(weight));
      probeIrradiance.addAssign(panorama(probe, normal, float(BLURS)).mul(weight.mul(Math.PI)));
      total.addAssign(weight);
    });
  }
  const radiance = sum.div(total).mul(unit);
  if (!irradiance) return radiance;
  const gain = irradiance.mul(total).div(probeIrradiance.add(1e-9).mul(unit)).min(MAX_GAIN);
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
    const { root, probes, maps, isIndirect, reflectsProbes } = this.shading;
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
      context.radiance.assign(reflection(all, { ...shared, normal, roughness: TSL.roughness }));
      context.lightingModel.clearcoatRadiance?.assign(
        reflection(all, { ...shared, normal: fromView(TSL.clearcoatNormalView), roughness: TSL.clearcoatRoughness }),
      );
    }
    const isStandard = material.isMeshStandardMaterial || material.isMeshStandardNodeMaterial;
    if (!isIndirect && isStandard && (reflectsProbes || material.envMap || environmentNode))
      context.iblIrradiance.assign(baked);
    else context.irradiance.addAssign(baked);
  }
}
