// Baked light in the shaders of WebGLRenderer. tsl.ts does the same for WebGPURenderer.
import type * as THREE from 'three';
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
import type { Shading } from './material.ts';

const GRID = /* glsl */ `
uniform highp sampler3D bakedGrid;
uniform vec3 bakedLow, bakedCell, bakedCounts;

vec3 bakedSlab(vec3 at, float slab) {
  return textureLod(bakedGrid, (at + vec3(0.5, 0.5, 0.5 + slab * bakedCounts.z)) / (bakedCounts * vec3(1, 1, ${SLABS})), 0.0).rgb;
}

vec3 bakedGridIrradiance(vec3 position, vec3 n) {
  vec3 at = clamp((position - bakedLow) / bakedCell - 0.5 + 0.02 * n, vec3(0), bakedCounts - 1.0);
  vec3 corner = min(floor(at), bakedCounts - 2.0), within = at - corner;
  // A wall turns the blend along its axis into a step. The second round reads the walls on the side that the first chose.
  for (int i = 0; i < 6; i++) {
    int axis = i % 3;
    vec3 along = vec3(equal(ivec3(axis), ivec3(0, 1, 2)));
    vec2 wall = bakedSlab(mix(at, corner, along), float(${HARMONIC_SLABS} + axis)).xy;
    at = mix(at, corner + mix(within, step(wall.y / max(wall.x, 1e-3), within), wall.x), along);
  }
  vec3 sum = 0.886227 * bakedSlab(at, 0.0);
  sum += 1.023328 * (n.y * bakedSlab(at, 1.0) + n.z * bakedSlab(at, 2.0) + n.x * bakedSlab(at, 3.0));
  sum += 0.858086 * (n.x * n.y * bakedSlab(at, 4.0) + n.y * n.z * bakedSlab(at, 5.0) + n.x * n.z * bakedSlab(at, 7.0));
  sum += 0.247708 * (3.0 * n.z * n.z - 1.0) * bakedSlab(at, 6.0) + 0.429043 * (n.x * n.x - n.y * n.y) * bakedSlab(at, 8.0);
  return bakedUnit * max(sum, 0.0);
}`;

const reflections = (count: number): string => /* glsl */ `
uniform highp sampler3D bakedSharp, bakedBlurred;
uniform vec4 bakedBoxes[${3 * count}];
uniform float bakedFade;

vec3 bakedTurn(vec3 v, float cosine, float sine) {
  return vec3(cosine * v.x + sine * v.z, v.y, cosine * v.z - sine * v.x);
}

vec3 bakedInBox(int probe, vec3 v) {
  return bakedTurn(v, bakedBoxes[3 * probe + 1].w, -bakedBoxes[3 * probe + 2].w);
}

float bakedWeight(int probe, vec3 position) {
  vec3 at = bakedInBox(probe, position - bakedBoxes[3 * probe].xyz);
  vec3 depth = min(at - bakedBoxes[3 * probe + 1].xyz, bakedBoxes[3 * probe + 2].xyz - at) / bakedFade;
  float inside = smoothstep(-1.0, 1.0, min(depth.x, min(depth.y, depth.z)));
  return bakedBoxes[3 * probe].w * (inside + ${OUTSIDE_WEIGHT}) / pow2(1.0 + dot(at, at) / pow2(bakedFade));
}

vec3 bakedPanorama(int probe, vec3 direction, float roughness) {
  vec2 uv = vec2(0.5 + atan(direction.x, 1e-20 - direction.z) * RECIPROCAL_PI2, acos(clamp(direction.y, -1.0, 1.0)) * RECIPROCAL_PI);
  float level = roughness * ${BLURS}.0;
  vec3 blurred = textureLod(bakedBlurred, vec3(uv, (float(${BLURS} * probe) + max(level, 1.0) - 0.5) / ${BLURS * count}.0), 0.0).rgb;
  if (level >= 1.0) return blurred;
  return mix(textureLod(bakedSharp, vec3(uv, (float(probe) + 0.5) / ${count}.0), 0.0).rgb, blurred, smoothstep(${MIRROR_ROUGHNESS * BLURS}, 1.0, level));
}

// The probe is read toward where the ray leaves its box. The nearer that is to the surface, the sharper it is.
vec3 bakedAlong(int probe, vec3 position, vec3 direction, float roughness) {
  vec4 low = bakedBoxes[3 * probe + 1], high = bakedBoxes[3 * probe + 2];
  vec3 at = clamp(bakedInBox(probe, position - bakedBoxes[3 * probe].xyz), low.xyz, high.xyz), ray = bakedInBox(probe, direction);
  vec3 exits = abs(mix(low.xyz, high.xyz, step(0.0, ray)) - at) / max(abs(ray), 1e-6);
  float reach = min(exits.x, min(exits.y, exits.z)) + bakedFade;
  vec3 hit = at + ray * (reach - 0.999 * bakedFade);
  float seen = mix(min(1.0, roughness * sqrt(reach / (length(hit) + bakedFade))), roughness, roughness);
  return bakedPanorama(probe, bakedTurn(normalize(mix(normalize(hit), ray, pow2(roughness))), low.w, high.w), seen);
}

// A lobe that is seen aslant is narrower across the plane of incidence than along it, which draws lights into streaks.
// So it is read as a row of sharper ones, each weighted as its facets are: by their visible area, Fresnel and masking.
vec3 bakedLobe(int probe, vec3 position, vec3 n, vec3 view, float roughness, float f0) {
  float cosine = saturate(dot(n, view)), alpha = pow2(roughness);
  float narrowing = mix(max(cosine, ${MIN_NARROWING}), 1.0, smoothstep(${GLOSSY_TO_MATTE}, roughness));
  vec3 spread = alpha * sqrt(1.0 - pow2(narrowing)) * (view - cosine * n) * inversesqrt(1.0001 - pow2(cosine));
  int taps = narrowing < 0.999 ? ${SLOPES.length} : 1;
  vec4 sum = vec4(0);
  for (int tap = 0; tap < taps; tap++) {
    vec3 facet = normalize(n + float[](${SLOPES})[tap] * spread), mirrored = reflect(-view, facet);
    float facing = saturate(dot(view, facet)), leaving = saturate(dot(n, mirrored));
    float weight = facing * mix(pow2(pow2(1.0 - facing)) * (1.0 - facing), 1.0, f0) * leaving / (leaving + 0.5 * alpha) + 1e-6;
    sum += weight * vec4(bakedAlong(probe, position, normalize(mix(mirrored, n, pow2(alpha))), roughness * sqrt(narrowing)), 1);
  }
  return sum.rgb / sum.a;
}

vec3 bakedReflection(vec3 position, vec3 n, vec3 view, float roughness, float f0, vec3 irradiance, float shadowing) {
  vec3 lifted = position + bakedFade * n, sum = vec3(0), probeIrradiance = vec3(0);
  float strongest = 0.0, total = 0.0;
  for (int probe = 0; probe < ${count}; probe++) strongest = max(strongest, bakedWeight(probe, lifted));
  for (int probe = 0; probe < ${count}; probe++) {
    float weight = bakedWeight(probe, lifted) / strongest - ${MIN_WEIGHT};
    if (weight <= 0.0) continue;
    sum += weight * bakedLobe(probe, position, n, view, roughness, f0);
    probeIrradiance += weight * PI * bakedPanorama(probe, n, 1.0);
    total += weight;
  }
  float most = mix(1.0, ${MAX_GAIN}.0, smoothstep(${GLOSSY_TO_MATTE}, roughness));
  vec3 gain = min(irradiance * total / (bakedUnit * (probeIrradiance + 1e-9)), most);
  return bakedUnit * sum / total * mix(vec3(1), gain, shadowing * min(1.0, roughness / ${FULL_GAIN_ROUGHNESS}));
}`;

const DIM = /* glsl */ `
float bakedLevel = max3(lightMapTexel.rgb) / bakedDimShare;
baked = mix(texture2D(bakedDim, vLightMapUv).rgb * bakedDimShare * lightMapIntensity, baked, smoothstep(${DIM_FADE}, bakedLevel));`;

const RELIEF = /* glsl */ `
vec3 bakedToward = 2.0 * texture2D(bakedDirection, vLightMapUv).rgb - 1.0;
vec2 bakedCosines = vec2(dot(bakedToward, bakedNormal), dot(bakedToward, BAKED_DIRECTION(nonPerturbedNormal)));
vec2 bakedResponse = max((bakedCosines.y < 0.0 ? -bakedCosines : bakedCosines) + 1.0 - length(bakedToward), ${MIN_RESPONSE});
baked *= bakedResponse.x / bakedResponse.y;`;

const PLACE = /* glsl */ `
#define BAKED_DIRECTION(v) normalize(mat3(bakedFromWorld) * ((v) * mat3(viewMatrix)))
vec3 bakedPosition = (bakedFromWorld * vec4((geometryPosition - viewMatrix[3].xyz) * mat3(viewMatrix), 1)).xyz;
vec3 bakedNormal = BAKED_DIRECTION(geometryNormal);`;

const reflect = (shadowing: number): string => /* glsl */ `
vec3 bakedView = BAKED_DIRECTION(geometryViewDir);
radiance = bakedReflection(bakedPosition, bakedNormal, bakedView, material.roughness, mix(${DIELECTRIC_F0}, 1.0, metalnessFactor), baked, ${shadowing}.0);
#ifdef USE_CLEARCOAT
  clearcoatRadiance = bakedReflection(bakedPosition, BAKED_DIRECTION(geometryClearcoatNormal), bakedView, material.clearcoatRoughness, ${DIELECTRIC_F0}, baked, ${shadowing}.0);
#endif`;

/** As the environment's irradiance, the bake also feeds the light that rough metal scatters more than once. */
const replaceEnvironment = (reflects: boolean): string => /* glsl */ `
#if defined(STANDARD) && (defined(USE_ENVMAP) || ${Number(reflects)})
  iblIrradiance = baked;
#else
  iblIrradiance = vec3(0);
  irradiance += baked;
#endif`;

/** The bounces between a base and its varnish are a geometric series. */
const varnish = (underside: number): string => /* glsl */ `
diffuseColor.rgb *= mix(${(1 - underside).toFixed(6)} / (1.0 - ${underside.toFixed(6)} * min(diffuseColor.rgb, 1.0)), vec3(1), metalnessFactor);`;

export function patchShader(shader: THREE.WebGLProgramParametersWithUniforms, shading: Shading): void {
  const { root, probes, maps, isIndirect, reflectsProbes, underside } = shading;
  const seen = reflectsProbes ? probes?.reflections : undefined;
  const inverse = root.matrixWorld.clone();
  const values = {
    ...{ Unit: probes?.unit, Dim: maps?.dim, DimShare: maps?.dimShare, Direction: maps?.direction },
    ...{ Grid: probes?.grid, Low: probes?.low, Cell: probes?.cell, Counts: probes?.counts },
    ...{ Sharp: seen?.sharp, Blurred: seen?.blurred, Boxes: seen?.boxes, Fade: seen?.fade },
  };
  for (const [name, value] of Object.entries(values))
    if (value !== undefined) shader.uniforms[`baked${name}`] = { value };
  shader.uniforms.bakedFromWorld = {
    get value() {
      return inverse.copy(root.matrixWorld).invert();
    },
  };

  const declarations = [
    'uniform mat4 bakedFromWorld;\nuniform float bakedUnit, bakedDimShare;\nuniform sampler2D bakedDim, bakedDirection;',
    !maps && GRID,
    seen && reflections(seen.boxes.length / 3),
  ];
  const fromLightmap = [
    '#ifdef USE_LIGHTMAP\nbaked = lightMapIrradiance;',
    maps?.dim && DIM,
    maps?.direction && RELIEF,
    '#endif',
  ];
  const steps = [
    'vec3 unbaked = irradiance, baked = vec3(0);\n#include <lights_fragment_maps>\nirradiance = unbaked;',
    PLACE,
    ...(maps ? fromLightmap : ['baked = bakedGridIrradiance(bakedPosition, bakedNormal);']),
    seen && reflect(Number(!isIndirect)),
    isIndirect ? 'irradiance += baked;' : replaceEnvironment(Boolean(seen)),
  ];
  const join = (parts: unknown[]): string => parts.filter(Boolean).join('\n');
  shader.fragmentShader = shader.fragmentShader
    .replace('void main() {', `${join(declarations)}\nvoid main() {`)
    .replace('#include <lights_physical_fragment>', (chunk) => join([underside && varnish(underside), chunk]))
    .replace('#include <lights_fragment_maps>', join(steps));
}
