// Follows fixed surface points through a run of frames. docs/animation.md gives the method.
import { poseScene } from '../../src/animation/pose.ts';
import { halfExtents, type Size } from '../../src/core/view.ts';
import type { Image } from '../../src/film/image.ts';
import { render } from '../../src/render/render.ts';
import { diffuseOnly } from '../../src/scene/diffuse-only.ts';
import { add, column, dot, length, normalize, scale, subtract, type Vec3 } from '../../src/scene/math.ts';
import type { Camera, Scene } from '../../src/scene/scene.ts';

/** What a frame shows, whatever the light. */
export interface Guide {
  camera: Camera;
  /** The surfaces' own colours, through the renderer's pixel and texture filters. */
  colour: Image;
  normal: Image;
  depth: Image;
}

/** Where one surface point lies in each frame, in pixels. */
export type Trail = [number, number][];

const POINT_STRIDE = 2;
const LEAST_COSINE = 0.98;
/** Off the point's plane, as a share of its distance. */
const MOST_HEIGHT = 0.005;
/** Light can't be told from colour on a black surface. */
const LEAST_COLOUR = 0.005;
/** Lamps are made so bright that every pixel they touch is past white, and left out: their outlines are edges too. */
const LAMP_MARK = 1e6;
/** As in the error figure. */
const CLIP_IN_MEDIANS = 8;

export async function renderGuide(scene: Scene, seconds: number, size: Size, threads?: number): Promise<Guide> {
  const posed = diffuseOnly(poseScene(scene, seconds));
  const unlit = new Map(
    posed.instances.map(({ material }) => [
      material,
      { ...material, unlit: true, emission: scale(material.emission, LAMP_MARK) },
    ]),
  );
  const instances = posed.instances.map((instance) => ({
    ...instance,
    material: unlit.get(instance.material) ?? instance.material,
  }));
  const dark: Scene = { ...posed, instances, lights: [], environment: { radiance: [0, 0, 0] } };
  const { image, layers } = await render(dark, { ...size, threads, layers: ['normal', 'depth'] });
  return { camera: posed.cameras[0], colour: image, normal: layers.normal as Image, depth: layers.depth as Image };
}

const texel = ({ data, width }: Image, x: number, y: number): Vec3 =>
  [0, 1, 2].map((channel) => data[3 * (y * width + x) + channel]) as Vec3;

/** The four pixels around a point of the film, with their bilinear weights. */
function around([x, y]: [number, number]): [number, number, number][] {
  const [left, top] = [Math.floor(x - 0.5), Math.floor(y - 0.5)];
  return [0, 1, 2, 3].map((corner) => {
    const [i, j] = [left + (corner & 1), top + (corner >> 1)];
    return [i, j, (1 - Math.abs(x - 0.5 - i)) * (1 - Math.abs(y - 0.5 - j))];
  });
}

const sample = (image: Image, at: [number, number]): Vec3 =>
  around(at)
    .map(([x, y, weight]) => scale(texel(image, x, y), weight))
    .reduce(add);

const axesOf = ({ transform }: Camera): Vec3[] => [0, 1, 2].map((axis) => normalize(column(transform, axis)));

function pointAt({ camera, depth }: Guide, x: number, y: number): Vec3 {
  const [right, up, back] = axesOf(camera);
  const [halfWidth, halfHeight] = halfExtents(camera, depth);
  const across = scale(right, ((2 * x + 1) / depth.width - 1) * halfWidth);
  const along = scale(up, (1 - (2 * y + 1) / depth.height) * halfHeight);
  const direction = normalize(subtract(add(across, along), back));
  return add(column(camera.transform, 3), scale(direction, depth.data[y * depth.width + x]));
}

/** Where a frame shows the point, if all four pixels there lie on its surface. */
function find(guide: Guide, point: Vec3, normal: Vec3): [number, number] | undefined {
  const { width, height } = guide.depth;
  const offset = subtract(point, column(guide.camera.transform, 3));
  const [across, along, behind] = axesOf(guide.camera).map((axis) => dot(axis, offset));
  const [halfWidth, halfHeight] = halfExtents(guide.camera, guide.depth);
  const at: [number, number] = [
    (width / 2) * (1 - across / behind / halfWidth),
    (height / 2) * (1 + along / behind / halfHeight),
  ];
  const isOnSurface = ([x, y]: number[]): boolean =>
    x >= 0 &&
    y >= 0 &&
    x < width &&
    y < height &&
    dot(texel(guide.normal, x, y), normal) > LEAST_COSINE &&
    Math.abs(dot(subtract(pointAt(guide, x, y), point), normal)) < MOST_HEIGHT * length(offset) &&
    texel(guide.colour, x, y).every((value) => value > LEAST_COLOUR && value < 1.01);
  return around(at).every(isOnSurface) ? at : undefined;
}

/** The points of a grid over the first frame that every frame shows, and their share of the grid. */
export function followPoints(guides: Guide[]): { trails: Trail[]; share: number } {
  const [first] = guides;
  const trails: Trail[] = [];
  let tried = 0;
  for (let y = 0; y < first.depth.height; y += POINT_STRIDE) {
    for (let x = 0; x < first.depth.width; x += POINT_STRIDE, tried++) {
      const [point, normal] = [pointAt(first, x, y), normalize(texel(first.normal, x, y))];
      const trail = guides.map((guide) => find(guide, point, normal));
      if (trail.every((at) => at !== undefined)) trails.push(trail);
    }
  }
  return { trails, share: trails.length / tried };
}

/** For each frame after the first: Σ|change of the points' radiance| / Σ radiance, with texture divided out. */
export function changes(frames: Image[], guides: Guide[], trails: Trail[]): number[] {
  const values = frames.map((image, frame) =>
    trails.flatMap((trail) => {
      const [own, first] = [frame, 0].map((index) => sample(guides[index].colour, trail[index]));
      return sample(image, trail[frame]).map((value, channel) => (value * first[channel]) / own[channel]);
    }),
  );
  const clip = CLIP_IN_MEDIANS * Float64Array.from(values[0]).sort()[values[0].length >> 1];
  const clipped = values.map((list) => list.map((value) => Math.min(clip, value)));
  const sum = (list: number[]): number => list.reduce((total, value) => total + value, 0);
  return clipped
    .slice(1)
    .map((list, before) => sum(list.map((value, i) => Math.abs(value - clipped[before][i]))) / sum(list));
}
