// Light for what a lightmap can't hold: reflections, and things that move.
import { Timeline } from '../../core/timeline.ts';
import type { TileContext } from '../../gather/light-tile.ts';
import { inOrder } from '../../pace.ts';
import type { Material } from '../../scene/material.ts';
import { length, subtract, type Vec3 } from '../../scene/math.ts';
import { bakeGrid, type LitGrid } from './grid.ts';
import type { ProbeOptions } from './options.ts';
import { addLamps, blurLevels, drawSky, renderPanorama } from './panoramas.ts';
import type { Probes } from './result.ts';
import { choosePositions, fitBox } from './rooms.ts';
import { surveySpots } from './spots.ts';

const [DEFAULT_WIDTH, MIRROR_WIDTH] = [256, 512];
/** In diagonals of the grid: where the open side of a probe's box lies. */
const FAR = 20;
const GRID_SHARE = 0.25;

const isMirror = ({ metallic, roughness, roughnessMap }: Material): boolean =>
  metallic > 0.5 && roughness < 0.1 && !roughnessMap;

const spell = (point: Vec3): string => point.map((at) => Number(at.toPrecision(4))).join(',');

/** A position that is inside a solid gives way to the nearest open one of the grid. */
async function unbury(context: TileContext, positions: Vec3[], lit: LitGrid, notices: string[]): Promise<Vec3[]> {
  const open = lit.spots.filter(({ isBuried }) => !isBuried).map(({ position }) => position);
  return (await surveySpots(context, positions, lit.spacing, lit.spots)).map(({ position, isBuried }) => {
    if (!isBuried || open.length === 0) return position;
    const nearest = open.reduce((a, b) => (length(subtract(b, position)) < length(subtract(a, position)) ? b : a));
    notices.push(`The probe at ${spell(position)} is inside a solid, so it stands at ${spell(nearest)}.`);
    return nearest;
  });
}

/**
 * @param all Has all the light, which reflections show.
 * @param baked Has what the lightmaps hold, which the grid holds too.
 */
export function bakeProbes(
  all: TileContext,
  baked: TileContext,
  { probes, indirect }: { probes?: boolean | ProbeOptions; indirect?: boolean },
): Promise<{ probes: Probes; notices: string[] }> {
  const { world } = all;
  const hasMirror = world.scene.instances.some(({ material }) => isMirror(material));
  const { positions, spacing, size = hasMirror ? MIRROR_WIDTH : DEFAULT_WIDTH } = Object(probes) as ProbeOptions;
  // Their stages are not the lightmaps'.
  const timeline = new Timeline();
  const seen = { ...all, timeline };
  return all.timeline.stage('probes', async (report) => {
    const notices: string[] = [];
    const lit = await bakeGrid({ ...baked, timeline }, spacing);
    const places = positions ? await unbury(seen, positions, lit, notices) : await choosePositions(world, lit);
    const far = FAR * length(subtract(lit.grid.high, lit.grid.low));
    const reflections = await inOrder(places, async (position, i) => {
      report(GRID_SHARE + ((1 - GRID_SHARE) * i) / places.length);
      const panorama = await renderPanorama(seen, position, size);
      // With only indirect light baked, the lamps stay on and make their own highlights.
      if (!indirect) await addLamps(world, position, panorama);
      return { ...(await fitBox(world, position, far)), levels: await blurLevels(world, panorama) };
    });
    if (places.length === 0) notices.push('There are no reflection probes: no open place has any light.');
    return { probes: { grid: lit.grid, reflections, sky: await drawSky(world, DEFAULT_WIDTH) }, notices };
  });
}
