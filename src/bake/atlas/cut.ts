// Gives each instance its charts: the islands of its second UV set if they will do, and else those of xatlas.
import { inOrder, pause } from '../../pace.ts';
import type { Instance, Mesh } from '../../scene/scene.ts';
import { type BakeOptions, DEFAULT_SIZE } from '../options.ts';
import { scaleOf } from '../scales.ts';
import { worldArea, worldCorners } from './geometry.ts';
import { findIslands } from './islands.ts';
import { findCrowded, type OwnCharts, ownCharts } from './own-uvs.ts';
import { unwrap } from './unwrap.ts';
import type { Charts } from './unwrap-thread.ts';

export interface Cut {
  /** For each instance. */
  charts: Charts[];
  /** Whether they are the scene's own, and can stay where they are. */
  isOwn: boolean;
  notices: string[];
}

/** So many texels of a full atlas are about one of a real one, with room to spare. */
const SPECK_TEXELS = 8;

function surfaceArea(instance: Instance): number {
  const corners = worldCorners(instance);
  let area = 0;
  for (let triangle = 0; triangle < corners.length / 9; triangle++) area += worldArea(corners, triangle);
  return area;
}

const nameOf = ({ name }: Instance): string => (name ? JSON.stringify(name) : 'an object with no name');

/** Instances of a mesh share the cuts. */
export async function cutCharts(
  instances: Instance[],
  options: BakeOptions,
  onProgress: (fraction: number) => void,
): Promise<Cut> {
  const { size = DEFAULT_SIZE, density, keepUvs, signal } = options;
  const areas = await inOrder(instances, (instance) => pause(signal).then(() => surfaceArea(instance)));
  const speck = (SPECK_TEXELS * areas.reduce((sum, area) => sum + area, 0)) / size ** 2;
  // A copy that is scaled to nothing stands for its mesh only if there is no other.
  const models = new Map<Mesh, Instance>();
  for (const [i, instance] of instances.entries())
    if (areas[i] > 0 && !models.has(instance.mesh)) models.set(instance.mesh, instance);
  for (const instance of instances) if (!models.has(instance.mesh)) models.set(instance.mesh, instance);

  const own = new Map<Mesh, OwnCharts>();
  for (const [mesh, model] of models) own.set(mesh, options.unwrap ? {} : await ownCharts(model, speck, signal));
  const ownOf = ({ mesh }: Instance): OwnCharts => own.get(mesh) as OwnCharts;
  const flawed = [...models.values()].filter((model) => ownOf(model).flaw);
  const notices: string[] = [];
  if (flawed.length > 0) {
    const others = flawed.length > 1 ? `, and ${flawed.length - 1} more are flawed` : '';
    const outcome = keepUvs ? 'it is kept as asked' : 'new UVs were made in its place';
    notices.push(`The second UV set of ${nameOf(flawed[0])} ${ownOf(flawed[0]).flaw}${others}; ${outcome}.`);
  }

  const uncut = [...models.values()].filter((model) => !ownOf(model).charts || (ownOf(model).flaw && !keepUvs));
  if (keepUvs && uncut.length > 0) notices.push(`The UVs can't be kept, as ${nameOf(uncut[0])} has no second set.`);
  for (const [i, { uvs, chartOf }] of (await unwrap(uncut, options, onProgress)).entries())
    own.set(uncut[i].mesh, { charts: await findIslands(uncut[i], uvs, signal, chartOf) });
  const charts = instances.map((instance) => ownOf(instance).charts as Charts);

  const isScaled = instances.some((instance) => scaleOf(instance, options) !== 1);
  if (uncut.length > 0 || (!keepUvs && (density || isScaled))) return { charts, isOwn: false, notices };
  const crowded = await findCrowded(instances, charts, size, signal);
  if (crowded) {
    const outcome = keepUvs ? 'they are kept as asked, and light will bleed' : 'all islands were packed anew';
    notices.push(
      `In the second UV set, islands of ${nameOf(crowded)} overlap others or share texels with them at size ${size}; ${outcome}.`,
    );
  }
  return { charts, isOwn: !crowded || !!keepUvs, notices };
}
