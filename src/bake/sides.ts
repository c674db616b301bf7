// A lightmap lights both sides of a surface alike. Many models have faces that point into a wall or out of their room,
// so it must be the light of the side that can be seen. A face of which neither side can be seen needs few texels.
import { Sight } from '../backends/cpu/generated/layouts.ts';
import { paced } from '../pace.ts';
import { toRenderSpace } from '../world/frame.ts';
import type { World } from '../world/world.ts';
import { listCharts } from './atlas/islands.ts';
import type { Layout } from './atlas/layout.ts';
import { scatteredSites } from './sites.ts';

export interface Sides {
  /** For each triangle, 1 if its back is to be baked. All of a chart's go the same way. */
  backs: Uint8Array;
  /** For each chart, 1 if it lies inside a solid or against one. */
  hidden: Uint8Array;
}

/** What can be seen from one side of a chart. The views of chart c are 2c and, from its back, 2c + 1. */
interface View {
  /** The view that each ray met, or `SKY`, and how far off. Rays of one site follow one another. */
  targets: number[];
  distances: number[];
  /** Shares: of the rays, and of the sites. */
  sky: number;
  light: number;
  /** That see a lamp or a camera. */
  company: number;
  twins: number;
}

const SKY = -1;
const BATCH = 256;
const RAYS = 4;
const [MIN_SITES, MAX_SITES] = [2, 128];
/** The back is baked if it has this many times the room of the front. */
const ROOM_RATIO = 8;
/** A side that sees this much sky is in the open. */
const OPEN_SHARE = 0.1;
/** A side that sees more sky is in no room, not even in one with a wall missing. */
const INDOOR_SKY = 0.4;
/** Less may come through a crack. */
const MIN_COMPANY = 0.05;
/** A side is in the same space as this share of what it sees. */
const SAME_SPACE = 0.25;
const SPREAD_STEPS = 3;
/** In texels: a face that is nearer than this to another lies against it. */
const CONTACT = 0.25;

/** Triangles that have no chart share the one after the last. */
async function lookFromCharts(world: World, layout: Layout): Promise<View[]> {
  const { engine, frame, scene } = world;
  const { heap, signal } = engine;
  const { chartOf, chartCount, areas, texelSize } = layout;
  const groups = (await listCharts(chartOf, chartCount, signal)).map((triangles) => {
    const side = Math.sqrt(triangles.reduce((sum, i) => sum + areas[i], 0)) / texelSize;
    return { triangles, count: triangles.length && Math.min(MAX_SITES, MIN_SITES + Math.floor(side)) };
  });
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  const eyes = scene.cameras.flatMap(({ transform: m }) => [...toRenderSpace(frame, [m[12], m[13], m[14]]), 0]);
  const job = {
    ...{ count: total, batch: BATCH, rays: RAYS, eyes: heap.copy(Float32Array.from(eyes)), eyeCount: eyes.length / 4 },
    sites: await scatteredSites(world, layout, groups),
    sights: heap.allocate(2 * total),
    faces: heap.allocate(8 * RAYS * total),
    distances: heap.zeros(8 * RAYS * total),
  };
  await engine.run('probeSides', heap.create('SideJob', job), Math.ceil(total / BATCH));

  const sights = heap.bytes(job.sights, 2 * total);
  const [faces, distances] = [heap.integers(job.faces, 2 * RAYS * total), heap.floats(job.distances, 2 * RAYS * total)];
  const views: View[] = [];
  let first = 0;
  await paced(2 * chartCount, signal, (number) => {
    const { count } = groups[number >> 1];
    const view: View = { targets: [], distances: [], sky: 0, light: 0, company: 0, twins: 0 };
    for (let at = 2 * first + (number & 1); at < 2 * (first + count); at += 2) {
      if (sights[at] & (Sight.Daylight | Sight.Lamp)) view.light += 1 / count;
      if (sights[at] & (Sight.Camera | Sight.Lamp)) view.company += 1 / count;
      if (sights[at] & Sight.Twin) view.twins += 1 / count;
      for (let ray = RAYS * at; ray < RAYS * (at + 1); ray++) {
        const face = faces[ray];
        if (face < 0) view.sky += 1 / (RAYS * count);
        view.targets.push(face < 0 ? SKY : 2 * (chartOf[face >> 1] < 0 ? chartCount : chartOf[face >> 1]) + (face & 1));
        view.distances.push(distances[ray] / frame.scale);
      }
    }
    views.push(view);
    if (number & 1) first += count;
  });
  return views;
}

/** Marks the views that pass a test, and those that are in the same space as them. */
async function spread(views: View[], test: (view: View) => boolean, signal?: AbortSignal): Promise<boolean[]> {
  let marks = views.map(test);
  for (let step = 0; step < SPREAD_STEPS; step++) {
    const next = [...marks];
    await paced(views.length, signal, (i) => {
      const { targets } = views[i];
      next[i] ||= targets.filter((target) => marks[target]).length > SAME_SPACE * targets.length;
    });
    marks = next;
  }
  return marks;
}

/** The mean distance to surfaces. That to a back counts against it, as the inside of a solid, unless it `isRoom`. */
function roomOf({ targets, distances }: View, isRoom: boolean[]): number {
  const sign = (target: number): number => (target === SKY ? 0 : target & 1 && !isRoom[target] ? -1 : 1);
  return targets.reduce((sum, target, ray) => sum + sign(target) * distances[ray], 0) / targets.length;
}

export async function chooseSides(world: World, layout: Layout, frontOnly = false): Promise<Sides> {
  const { signal } = world.engine;
  const { sky, suns, points } = world.sources;
  const views = await lookFromCharts(world, layout);
  const isLit = await spread(views, ({ light }) => light > 0, signal);
  // Nobody puts a lamp or a camera into a solid.
  const isRoom = await spread(views, (view) => view.company > MIN_COMPANY && view.sky < INDOOR_SKY, signal);

  const takesBack = (chart: number): boolean => {
    const [front, back] = [views[2 * chart], views[2 * chart + 1]];
    if (frontOnly || back.twins > 0.5) return false;
    const [frontRoom, backRoom] = [roomOf(front, isRoom), roomOf(back, isRoom)];
    const isOpen = (Boolean(sky) || suns + points > 0) && front.sky > OPEN_SHARE;
    const facesWall = !isOpen && backRoom > ROOM_RATIO * Math.max(0, frontRoom);
    const facesSolid = front.sky === 0 && frontRoom < 0 && !isLit[2 * chart] && isLit[2 * chart + 1];
    const isShell = isRoom[2 * chart + 1] && !isRoom[2 * chart] && front.company <= MIN_COMPANY;
    return facesWall || facesSolid || (isShell && 2 * backRoom > Math.abs(frontRoom));
  };
  const turned = new Uint8Array(layout.chartCount + 1);
  await paced(layout.chartCount, signal, (chart) => {
    turned[chart] = Number(takesBack(chart));
  });

  const hidden = new Uint8Array(layout.chartCount);
  await paced(layout.chartCount, signal, (chart) => {
    const { targets, distances, sky, light, company } = views[2 * chart + turned[chart]];
    if (sky + light + company > 0) return;
    const isFree = targets.map(
      (target, ray) =>
        distances[ray] > CONTACT * layout.texelSize && (isLit[target] || turned[target >> 1] === (target & 1)),
    );
    const hasFreeSite = isFree.some((_, ray) => ray % RAYS === 0 && isFree.slice(ray, ray + RAYS).every(Boolean));
    hidden[chart] = Number(!hasFreeSite && isFree.filter(Boolean).length < SAME_SPACE * targets.length);
  });
  return { backs: Uint8Array.from(layout.chartOf, (chart) => turned[chart] ?? 0), hidden };
}
