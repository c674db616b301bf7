import type { Material } from '../../scene/material.ts';
import type { Vec3 } from '../../scene/math.ts';
import { box, extrude, moulding, roundedBox } from '../kit/boxes.ts';
import { curtain } from '../kit/cloth.ts';
import { faceted, profile, rectangle, spread, times, type Vec2 } from '../kit/curves.ts';
import { brass } from '../kit/materials.ts';
import { block, type Model, mirrored, part, pitch, place, roll, turn } from '../kit/model.ts';
import { cylinder, ellipsoid, ring } from '../kit/round.ts';

export const WALL_THICKNESS = 0.24;

/** Its inner face is z = 0. It runs on into the floor, the ceiling and its neighbours, so that no light leaks in. */
export function wall(length: number, height: number, material: Material, openings: Vec2[][] = []): Model {
  const outline = rectangle(-length / 2 - 0.1, -0.1, length / 2 + 0.1, height + 0.1);
  return [part(extrude(outline, WALL_THICKNESS, openings), material)];
}

/** A floor or a ceiling over a centred room, from `bottom` up. */
export function slab(width: number, depth: number, bottom: number, material: Material): Model {
  const [x, z] = [width / 2 + 0.3, depth / 2 + 0.3];
  return [block([-x, bottom, -z], [x, bottom + WALL_THICKNESS, z], material)];
}

/** Stands four walls, each modelled facing +Z with all that hangs on it, around a centred room. */
export function enclose(
  width: number,
  depth: number,
  walls: Record<'back' | 'left' | 'right' | 'front', Model>,
): Model {
  return [
    ...place(walls.back, [0, 0, -depth / 2]),
    ...place(walls.left, [-width / 2, 0, 0], turn(90)),
    ...place(walls.right, [width / 2, 0, 0], turn(-90)),
    ...place(walls.front, [0, 0, depth / 2], turn(180)),
  ];
}

/** A skirting board and a coved cornice around a centred room. */
export function roomTrim(width: number, depth: number, height: number, material: Material): Model {
  const skirting = faceted(profile('-.01 .15, .008 .15, .012 .125, .022 .115, .022 -.01'));
  const cove = profile('-.01 .14, .015 .14, .015 .14, .015 .115, .015 .115, .03 .07, .065 .035, .11 .02, .11 .02');
  const cornice = [...cove, ...faceted(profile('.11 .02, .135 .02, .135 -.01')).slice(1)];
  return [
    part(moulding(width, depth, skirting), material, [0, 0, 0], pitch(-90)),
    part(moulding(width, depth, cornice), material, [0, height, 0], pitch(90)),
  ];
}

/** A row of moulded panels on z = 0, centred in x. */
export function panels(length: number, bottom: number, top: number, count: number, material: Material): Model {
  const bead = faceted(profile('0 -.002, .004 .014, .016 .018, .026 .008, .04 -.002'));
  const bay = length / count;
  const frame = moulding(bay - 0.12, top - bottom, bead);
  return times(count, (i) => part(frame, material, [(i + 0.5) * bay - length / 2, (bottom + top) / 2, 0]));
}

/** Casing, sill and glazing bars for an opening centred on the origin. */
export function casement(width: number, height: number, sashes: number, rows: number, material: Material): Model {
  const casing = faceted(profile('0 -.002, 0 .028, .02 .028, .03 .018, .095 .018, .095 -.2'));
  const sashWidth = width / sashes;
  const stiles = faceted(profile('0 -.05, 0 0, .04 0, .05 -.015, .05 -.05, 0 -.05'));
  const sash = [
    part(moulding(sashWidth - 0.002, height, stiles), material),
    ...spread(-height / 2, height / 2, rows + 1)
      .slice(1, -1)
      .map((y) => part(box([sashWidth - 0.04, 0.022, 0.028]), material, [0, y, -0.03])),
  ];
  return [
    part(moulding(width + 0.18, height + 0.18, casing), material),
    part(roundedBox([width + 0.26, 0.04, 0.2], 0.012), material, [0, -height / 2, -0.025]),
    ...times(sashes, (i) => place(sash, [(i + 0.5) * sashWidth - width / 2, 0, -0.11])).flat(),
  ];
}

/** Two open curtains on a pole that passes through the origin. */
export function curtains(span: number, width: number, drop: number, cloth: Material, steps: number): Model {
  const [pleats, metal] = [7, brass()];
  const hoop = ring(0.022, 0.003, 10, 4);
  const centre = (span - width) / 2;
  const hardware = [
    ...spread(-0.42, 0.42, pleats).map((x) => part(hoop, metal, [centre + x * width, -0.008, 0], roll(90))),
    part(ellipsoid([0.028, 0.028, 0.028], 10), metal, [span / 2 + 0.06, 0, 0]),
    part(cylinder(0.008, 0.16, 8), metal, [span / 2 + 0.01, 0, 0], pitch(-90)),
  ];
  return [
    part(cylinder(0.012, span + 0.1, 10), metal, [span / 2 + 0.05, 0, 0], roll(90)),
    ...mirrored(hardware),
    ...[-1, 1].map((side) => part(curtain(width, drop, pleats, steps, 2 + side), cloth, [side * centre, -0.028, 0])),
  ];
}

/** Four tapered legs under a centred rectangle. */
export function legs(width: number, height: number, depth: number, material: Material): Model {
  const leg = cylinder(0.012, height + 0.01, 10, 0.022);
  return mirrored([-1, 1].map((end) => part(leg, material, [width / 2, 0, (end * depth) / 2])));
}

/** A cabinet on legs, whose front is a grid of drawers or doors. */
export function chest(
  [width, height, depth]: Vec3,
  legHeight: number,
  columns: number,
  rows: number,
  timber: Material,
): Model {
  const body = height - legHeight - 0.025;
  const [bayWidth, bayHeight] = [(width - 0.05) / columns, (body - 0.02) / rows];
  const drawer = [
    part(roundedBox([bayWidth - 0.012, bayHeight - 0.012, 0.024], 0.005), timber),
    part(ellipsoid([0.014, 0.014, 0.012], 8), brass(), [0, 0, 0.022]),
  ];
  const drawers = times(columns * rows, (i) => {
    const x = ((i % columns) + 0.5 - columns / 2) * bayWidth;
    return place(drawer, [x, legHeight + 0.01 + (Math.floor(i / columns) + 0.5) * bayHeight, depth / 2 - 0.012]);
  });
  return [
    part(box([width - 0.02, body + 0.005, depth - 0.03]), timber, [0, legHeight + body / 2 + 0.0025, 0]),
    part(roundedBox([width, 0.025, depth + 0.01], 0.008), timber, [0, height - 0.0125, 0]),
    ...legs(width - 0.1, legHeight, depth - 0.12, timber),
    ...drawers.flat(),
  ];
}
