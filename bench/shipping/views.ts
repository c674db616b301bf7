import { add, type Vec3 } from '../../src/scene/math.ts';
import type { RealScene } from '../support/scenes.ts';
import type { View } from './draw.ts';

type Pose = Pick<View, 'eye' | 'target'>;

/** From eye height, inside each scene. */
const POSES = {
  'dream-apartment': [
    { eye: [11.5, 1.5, -5.8], target: [6.5, 0.9, -2.5] },
    { eye: [7.4, 1.5, -5.8], target: [12, 1, -3] },
    { eye: [7.3, 1.5, -8], target: [10.5, 0.7, -10.3] },
  ],
  'hotel-room': [
    { eye: [10000, 1300, -6000], target: [10000, 1000, -10000] },
    { eye: [10500, 1300, -10000], target: [9500, 900, -5000] },
    { eye: [11500, 1300, -3000], target: [8000, 900, -5000] },
  ],
  'living-room': [
    { eye: [4.8, 1.3, -2.3], target: [0, 1, -1] },
    { eye: [0.8, 1.5, -1.5], target: [4.5, 0.8, -1.8] },
    { eye: [3.2, 1.5, -2.8], target: [1.6, 1.1, 0.3] },
  ],
} satisfies Partial<Record<RealScene, Pose[]>>;

export type Interior = keyof typeof POSES;
export const INTERIORS = Object.keys(POSES) as Interior[];

export const viewsOf = (name: Interior): View[] =>
  (POSES[name] as Pose[]).map((pose) => ({ ...pose, fov: 60, width: 480, height: 320 }));

/** A polished ball, from so near that it fills the picture. */
function ballAt(position: Vec3, radius: number): View {
  const eye = add(position, [0, 0.5 * radius, 2.2 * radius]);
  return {
    eye,
    target: position,
    fov: 36,
    width: 96,
    height: 96,
    ball: { position, radius, metalness: 1, roughness: 0.2 },
  };
}

/** Two rooms of each flat. The hotel is in millimetres. */
export const BALLS: Partial<Record<Interior, Record<string, View>>> = {
  'dream-apartment': { kitchen: ballAt([10.8, 1.4, -5.4], 0.15), bedroom: ballAt([8.5, 1.4, -8.8], 0.15) },
  'hotel-room': { lounge: ballAt([10000, 1300, -8000], 150), corridor: ballAt([9000, 1300, -4000], 150) },
};
