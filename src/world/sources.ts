import type { Engine } from '../backends/cpu/engine.ts';
import { Falloff, LAYOUTS, LightKind } from '../backends/cpu/generated/layouts.ts';
import { type Address, type Fields, type Heap, sizeOf, tagOf, withTag } from '../backends/cpu/heap.ts';
import { column, identity, normalize, type Rgb, radians, scale } from '../scene/math.ts';
import type { Light, Scene, SpotLight } from '../scene/scene.ts';
import { type Frame, toRenderSpace } from './frame.ts';
import { buildLightTree } from './light-tree.ts';
import { uploadSky } from './sky.ts';

/** The real lights that are not dark. */
export interface Sources {
  address: Address<'Sources'>;
  points: number;
  suns: number;
  /** How many of those have a size. They come last. */
  softPoints: number;
  softSuns: number;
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

type Fixture = Partial<Fields<'Fixture'>>;

/** Below every cosine. */
const NO_CONE = { cosInner: -2, cosOuter: -3 };

/** Nothing for a bare point or a sharp sun. */
function describeFixture(light: Light, frame: Frame, upload: (values: Float32Array) => Address): Fixture | undefined {
  if (light.type === 'directional') {
    const size = 2 * Math.sin(radians((light.angularDiameter ?? 0) / 4)) ** 2;
    return Math.fround(size) > 0 ? { size } : undefined;
  }
  const { radius = 0, profile } = light;
  if (light.type === 'point' && !radius && !profile) return undefined;
  const fixture: Fixture = { ...NO_CONE, size: Math.fround(Math.min(1e15, radius * frame.scale)) };
  if (light.type === 'spot') {
    const [cosInner, cosOuter] = [light.innerAngle, light.outerAngle].map((angle) => Math.cos(radians(angle)));
    Object.assign(fixture, { cosInner, cosOuter, falloff: FALLOFFS[light.falloff] });
  }
  if (!profile) return fixture;
  const { columns, values, transform = identity() } = profile;
  const [across, along, zenith] = [0, 1, 2].map((axis) => normalize(column(transform, axis)));
  return {
    ...fixture,
    across,
    along,
    nadir: scale(zenith, -1),
    profile: upload(values),
    columns,
    rows: values.length / columns,
  };
}

function describeLights(heap: Heap, lights: Light[], frame: Frame) {
  const fixtures: Fixture[] = [];
  const tables = new Map<Float32Array, Address>();
  const upload = (values: Float32Array): Address => {
    if (!tables.has(values)) tables.set(values, heap.copy(values));
    return tables.get(values) as Address;
  };
  const described = lights.map((light) => {
    const fixture = describeFixture(light, frame, upload);
    const tag = fixture ? fixtures.push(fixture) : 0;
    const isSun = light.type === 'directional';
    const position = isSun ? normalize(scale(light.direction, -1)) : toRenderSpace(frame, light.position);
    const axis = isSun ? position : light.type === 'spot' ? normalize(light.direction) : [0, 0, 1];
    const intensity = isSun ? withBrightness(light.irradiance, 1) : withBrightness(light.intensity, frame.scale ** 2);
    return { isSun, isSoft: Boolean(fixture?.size), record: { position, normal: withTag(axis, tag), intensity } };
  });
  const shining = described
    .filter(({ record }) => record.intensity[3] > 1e-30)
    .sort((a, b) => Number(a.isSoft) - Number(b.isSoft) || b.record.intensity[3] - a.record.intensity[3]);
  const [points, suns] = [false, true].map((wanted) => shining.filter(({ isSun }) => isSun === wanted));
  const [softPoints, softSuns] = [points, suns].map((list) => list.filter(({ isSoft }) => isSoft).length);
  return {
    fixtures,
    points: points.map(({ record }) => record),
    suns: suns.map(({ record }) => record),
    soft: { softPoints, softSuns },
  };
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
  const { fixtures, points, suns, soft } = describeLights(heap, scene.lights, frame);
  const emitterCount = heap.get('Scene', engine.scene, 'emitterCount');
  const sky = await uploadSky(engine, scene.environment);
  const address = heap.create('Sources', {
    emitters: heap.records('Light', emitterCount),
    emitterCount,
    points: heap.createAll('Light', points),
    pointCount: points.length,
    suns: heap.createAll('Light', suns),
    sunCount: suns.length,
    ...soft,
    fixtures: heap.createAll('Fixture', fixtures),
    sky,
    hasSolids: scene.instances.some(({ material }) => material.transmission > 0 && !material.thin),
  });
  heap.set('Scene', engine.scene, { sources: address });
  const job = heap.create('EmitterJob', { batch: EMITTER_BATCH });
  await engine.run('measureEmitters', job, Math.ceil(emitterCount / EMITTER_BATCH));
  const emitters = await buildSourceTree(engine, address);
  return { address, points: points.length, suns: suns.length, ...soft, emitters, sky: sky !== 0 };
}
