// A coarse depth buffer of the view, which tells where the camera sees something that three would not have drawn.
import type * as THREE from 'three';
import { forEachTriangle } from '../scene/bounds.ts';
import { cross, determinant, dot, invert, multiply, type Vec3 } from '../scene/math.ts';
import type { Part } from './meshes.ts';
import type { Warn } from './textures.ts';

const SIDE = 32;
/** Bounds the time. The parts with the most triangles are the ones passed over. */
const MAX_TRIANGLES = 2_000_000;
/** Faces that lie back to back are this near in depth, and the front one is seen. */
const TIE = 1e-5;
/** A few backs show at the seams of most models. */
const MIN_SAMPLES = 4;

interface Sample {
  depth: number;
  part?: Part;
  isBack?: boolean;
}

/** Draws a triangle that is in the camera's space. */
function draw(samples: Sample[], camera: THREE.PerspectiveCamera, corners: Vec3[], part: Part, winding: number): void {
  const {
    near,
    projectionMatrix: { elements: m },
  } = camera;
  const depths = corners.map(([, , z]) => -z);
  if (Math.max(...depths) < near) return;
  // Homogeneous coordinates on the film, which hold for corners behind the eye too (Olano and Greer 1997).
  const [a, b, c] = corners.map(
    ([x, y, z]): Vec3 => [m[0] * x + m[8] * z + m[12], m[5] * y + m[9] * z + m[13], m[11] * z + m[15]],
  );
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
    if (Math.min(a[2], b[2], c[2]) <= 0) return [0, SIDE - 1];
    const places = [a, b, c].map((point) => (SIDE * (1 + point[axis] / point[2]) - 1) / 2);
    return [Math.max(0, Math.ceil(Math.min(...places))), Math.min(SIDE - 1, Math.floor(Math.max(...places)))];
  });
  if (left > right || bottom > top) return;
  const edges = [cross(b, c), cross(c, a), cross(a, b)];
  const volume = dot(a, edges[0]);
  const isBack = part.isCulled && volume * winding < 0;
  for (let y = bottom; y <= top; y++) {
    for (let x = left; x <= right; x++) {
      const weights = edges.map(
        (edge) => dot(edge, [(2 * x + 1) / SIDE - 1, (2 * y + 1) / SIDE - 1, 1]) / volume,
      ) as Vec3;
      const depth = dot(weights, depths as Vec3) / (weights[0] + weights[1] + weights[2]);
      const ranked = isBack ? depth + TIE * Math.abs(depth) : depth;
      if (Math.min(...weights) >= 0 && depth >= near && ranked < samples[y * SIDE + x].depth) {
        samples[y * SIDE + x] = { depth: ranked, part, isBack };
      }
    }
  }
}

/** @param panels The parts that stand for area lights. */
export function warnOfSights(camera: THREE.Camera, parts: Part[], panels: Part[], warn: Warn): void {
  const toCamera = invert([...camera.matrixWorld.elements]);
  if (!toCamera) return;
  const samples: Sample[] = Array.from({ length: SIDE * SIDE }, () => ({ depth: Infinity }));
  const sizeOf = ({ instance }: Part): number => instance.mesh.indices.length / 3;
  let budget = MAX_TRIANGLES;
  for (const part of [...parts, ...panels].sort((a, b) => sizeOf(a) - sizeOf(b))) {
    budget -= sizeOf(part);
    if (budget < 0) break;
    const { instance } = part;
    forEachTriangle({ ...instance, transform: multiply(toCamera, instance.transform) }, (...corners) =>
      draw(samples, camera as THREE.PerspectiveCamera, corners, part, Math.sign(determinant(instance.transform))),
    );
  }

  const counts = new Map<string, number>();
  for (const { depth, part, isBack } of samples) {
    if (!part) continue;
    const name = `"${part.instance.name}"`;
    const sight =
      (panels.includes(part) && `the RectAreaLight ${name}`) ||
      (isBack && `the culled side of ${name}`) ||
      (depth > (camera as THREE.PerspectiveCamera).far && `${name} beyond its far plane`);
    if (sight) counts.set(sight, (counts.get(sight) ?? 0) + 1);
  }
  for (const [sight, count] of counts)
    if (count >= MIN_SAMPLES) warn(`The camera sees ${sight}, which three.js does not draw.`);
}
