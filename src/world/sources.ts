import type { Engine } from '../backends/cpu/engine.ts';
import { Falloff, LAYOUTS, LightKind } from '../backends/cpu/generated/layouts.ts';
import { type Address, type Fields, sizeOf, tagOf, withTag } from '../backends/cpu/heap.ts';
import { normalize, type Rgb, radians, scale } from '../scene/math.ts';
import type { Light, Scene, SpotLight } from '../scene/scene.ts';
import { type Frame, toRenderSpace } from './frame.ts';
import { buildLightTree } from './light-tree.ts';
import { uploadSky } from './sky.ts';

/** The real lights that are not dark. */
export interface Sources {
  address: Address<'Sources'>;
  points: number;
  suns: number;
  emitters: number;
  sky: boolean;
}

const FALLOFFS: Record<SpotLight['falloff'], number> = {
  square: Falloff.Square,
  quartic: Falloff.Quartic,
  smooth: Falloff.Smooth,
  angle: Falloff.Angle,
};
const EMITTER_BATCH = 2048;

function withBrightness(colour: Rgb, factor: number): number[] {
  const [r, g, b] = colour.map((value) => Math.min(1e30, Math.max(0, value * factor)));
  return [r, g, b, Math.fround((r + g + b) / 3)];
}

function describeLights(lights: Light[], frame: Frame) {
  const cones: Fields<'SpotCone'>[] = [];
  const points: Fields<'Light'>[] = [];
  const suns: Fields<'Light'>[] = [];
  for (const light of lights) {
    if (light.type === 'directional') {
      const position = normalize(scale(light.direction, -1));
      suns.push({ position, normal: withTag(position, 0), intensity: withBrightness(light.irradiance, 1) });
      continue;
    }
    let normal = withTag([0, 0, 1], 0);
    if (light.type === 'spot') {
      const [cosInner, cosOuter] = [light.innerAngle, light.outerAngle].map((angle) => Math.cos(radians(angle)));
      normal = withTag(
        normalize(light.direction),
        cones.push({ cosInner, cosOuter, falloff: FALLOFFS[light.falloff] }),
      );
    }
    const intensity = withBrightness(light.intensity, frame.scale ** 2);
    points.push({ position: toRenderSpace(frame, light.position), normal, intensity });
  }
  const brightestFirst = (list: Fields<'Light'>[]): Fields<'Light'>[] =>
    list.filter(({ intensity }) => intensity[3] > 1e-30).sort((a, b) => b.intensity[3] - a.intensity[3]);
  return { cones, points: brightestFirst(points), suns: brightestFirst(suns) };
}

/** The tree that light sampling descends: the point lights, and the emitters that are not dark. */
async function buildSourceTree(engine: Engine, address: Address<'Sources'>): Promise<number> {
  const { heap } = engine;
  const { points, pointCount, emitters, emitterCount } = heap.getAll('Sources', address);
  const stride = sizeOf('Light') / 4;
  const { normal, intensity } = LAYOUTS.Light.fields;
  const lights = heap.records('Light', pointCount + emitterCount);
  const target = heap.floats(lights, stride * (pointCount + emitterCount));
  const measured = heap.floats(emitters, stride * emitterCount);
  target.set(heap.floats(points, stride * pointCount));
  let count = pointCount;
  for (let at = 0; at < measured.length; at += stride) {
    if (measured[at + intensity[0] / 4 + 3] > 1e-30) target.set(measured.subarray(at, at + stride), stride * count++);
  }
  const groups = [
    { kind: LightKind.Point, count: pointCount },
    { kind: LightKind.Emitter, count: count - pointCount },
  ];
  const tree = await buildLightTree(engine, { lights, groups, normalScale: 0.25, triangles: true });
  const places = new Int32Array(emitterCount).fill(-1);
  for (let place = pointCount; place < count; place++) {
    places[tagOf(target.subarray(stride * place + normal[0] / 4))] = place;
  }
  heap.set('Sources', address, { tree, placeOfEmitter: heap.copy(places) });
  return count - pointCount;
}

/** Gives the uploaded scene its lights. */
export async function uploadSources(engine: Engine, frame: Frame, scene: Scene): Promise<Sources> {
  const { heap } = engine;
  const { cones, points, suns } = describeLights(scene.lights, frame);
  const emitterCount = heap.get('Scene', engine.scene, 'emitterCount');
  const sky = await uploadSky(engine, scene.environment);
  const address = heap.create('Sources', {
    emitters: heap.records('Light', emitterCount),
    emitterCount,
    points: heap.createAll('Light', points),
    pointCount: points.length,
    suns: heap.createAll('Light', suns),
    sunCount: suns.length,
    spotCones: heap.createAll('SpotCone', cones),
    sky,
    hasSolids: scene.instances.some(({ material }) => material.transmission > 0 && !material.thin),
  });
  heap.set('Scene', engine.scene, { sources: address });
  const job = heap.create('EmitterJob', { batch: EMITTER_BATCH });
  await engine.run('measureEmitters', job, Math.ceil(emitterCount / EMITTER_BATCH));
  const emitters = await buildSourceTree(engine, address);
  return { address, points: points.length, suns: suns.length, emitters, sky: sky !== 0 };
}
