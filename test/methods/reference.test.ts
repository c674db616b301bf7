// What `path` must get right to serve as the reference: mirrors, glass, and solids inside each other.
import { describe, expect, it } from 'vitest';
import { block, part, pitch, resize, turn } from '../../src/demos/kit/model.ts';
import { render } from '../../src/render/render.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { rectangle, sphere } from '../../src/scene/shapes.ts';
import { ALBEDO, plane } from './scenes.ts';

const MIRROR = createMaterial({ baseColor: [1, 1, 1], metallic: 1, roughness: 0 });
const glass = (ior, fields) => createMaterial({ baseColor: [1, 1, 1], transmission: 1, roughness: 0, ior, ...fields });
const ball = (material, at, radius) => part(sphere(96), material, at, resize(radius));
const lamp = (position, value) => ({ type: 'point', name: '', position, intensity: [value, value, value] });
const sun = (direction) => ({ type: 'directional', name: '', direction, irradiance: [1, 1, 1] });
const WHITE_SKY = { radiance: [1, 1, 1] };
/** A floor that reflects this little sends next to nothing back to itself. */
const DIM = 1e-3;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const expectNear = (value, right, tolerance) => expect(Math.abs(value / right - 1)).toBeLessThan(tolerance);

function fresnel(cosine, eta) {
  const beyond = Math.sqrt(Math.max(0, 1 - (1 - cosine ** 2) / eta ** 2));
  const ratio = (a, b) => ((a - b) / (a + b)) ** 2;
  return (ratio(eta * cosine, beyond) + ratio(cosine, eta * beyond)) / 2;
}

/** The red of each pixel of a square of the floor, `fov` wide, seen from straight above at `height`. */
async function look(things, fields, { albedo = ALBEDO, height = 0.01, fov = 0.02, side = 4, spp = 1024 } = {}) {
  const scene = plane(fields);
  scene.instances[0].material = createMaterial({ baseColor: [albedo, albedo, albedo] });
  scene.instances.push(...things);
  scene.cameras[0].transform[13] = height;
  scene.cameras[0].fov = fov;
  const { image, stats } = await render(scene, { method: 'path', width: side, height: side, spp, threads: 1 });
  expect(stats.droppedSamples).toBe(0);
  return [...image.data.filter((_, i) => i % 3 === 0)];
}

const irradiances = async (things, lights, options) =>
  (await look(things, { lights }, { albedo: DIM, ...options })).map((value) => (value * Math.PI) / DIM);

describe('a lamp inside solid glass', () => {
  const bulb = ball(glass(1.5), [0, 2, 0], 0.8);

  it('lights no more than it does bare', async () => {
    const emitter = createMaterial({ baseColor: [0, 0, 0], emission: [100, 100, 100] });
    const seen = await look([bulb, ball(emitter, [0, 2, 0], 0.3)], {}, { albedo: DIM, spp: 8192 });
    expectNear(mean(seen), DIM * 100 * (0.3 / 2) ** 2 * 0.96, 0.03);
  });

  it("passes a point light's rays at right angles", async () => {
    const seen = await irradiances([bulb], [lamp([0, 2, 0], 8)], { fov: 0.3, spp: 256 });
    // The 4% that is reflected comes out later, by chains that all but meet in the light itself.
    expect(mean(seen) / 1.99).toBeGreaterThan(0.95);
    expect(mean(seen) / 1.99).toBeLessThan(1.01);
  });
});

describe('by way of mirrors', () => {
  const wall = (x) => part(rectangle(), MIRROR, [x, 2, 0], turn(90), resize(2));

  it('a point light adds its image', async () => {
    const seen = await look([wall(0.5)], { lights: [lamp([0, 2, 0], 8)] }, { spp: 4096 });
    expectNear(mean(seen), (ALBEDO / Math.PI) * (8 / 4 + (8 * 2) / 5 ** 1.5), 0.01);
  });

  it('a point light in a corner adds three', async () => {
    const corner = [wall(0.5), part(rectangle(), MIRROR, [0, 2, 0.8], resize(2))];
    const images = [0, 1].flatMap((x) => [0, 1.6].map((z) => (8 * 2) / Math.hypot(x, 2, z) ** 3));
    expectNear(mean(await irradiances(corner, [lamp([0, 2, 0], 8)], { spp: 4096 })), 4 * mean(images), 0.02);
  });

  it('a spot lights what it faces away from', async () => {
    const spot = { ...lamp([0, 1, 0], 8), type: 'spot', direction: [0, 1, 0], innerAngle: 20, outerAngle: 30 };
    const ceiling = part(rectangle(), MIRROR, [0, 1.5, 0], pitch(90), resize(2));
    expectNear(mean(await irradiances([ceiling], [{ ...spot, falloff: 'smooth' }])), 8 / 4, 0.03);
  });

  it('a sun makes a patch with a sharp edge', async () => {
    // The mirror's top is 0.6 high, so its patch reaches 0.45 from it: to the middle of the picture.
    const low = part(rectangle(), MIRROR, [0.45, 0, 0], turn(90), resize(0.6));
    const seen = await irradiances([low], [sun([0.6, -0.8, 0])], { fov: 0.04, spp: 4096 });
    expectNear(mean(seen.filter((_, i) => i % 4 === 0)), 0.8, 0.001);
    expectNear(mean(seen.filter((_, i) => i % 4 === 3)), 1.6, 0.04);
  });

  it('a small polished ball spreads a sun evenly', async () => {
    // The sun grazes the floor. The ray that reaches the origin meets the ball at this angle of incidence.
    let incidence = Math.PI / 4;
    const spot = () => [-0.5 * Math.cos(incidence), 2 - 0.5 * Math.sin(incidence)];
    for (let i = 0; i < 20; i++) incidence = Math.atan2(spot()[1], spot()[0]) / 2;
    const distance = Math.hypot(...spot());
    const spread = (1 + (4 * distance) / Math.cos(incidence)) * (1 + 4 * distance * Math.cos(incidence));
    const seen = await irradiances([ball(MIRROR, [0, 2, 0], 0.5)], [sun([1, 0, 0])], { spp: 65536 });
    expectNear(mean(seen), spot()[1] / distance / spread, 0.15);
  });
});

describe('through solid glass', () => {
  it('a sun passes a slab as it does a sheet', async () => {
    const reflectance = fresnel(0.8, 1.5);
    const seen = await irradiances([block([-4, 1, -4], [4, 1.2, 4], glass(1.5))], [sun([0.6, -0.8, 0])], { spp: 256 });
    for (const value of seen) expectNear(value, (0.8 * (1 - reflectance)) / (1 + reflectance), 0.02);
  });

  it('a sun is focused by a ball into a spot with a bright rim', async () => {
    const [height, side, fov] = [1.1, 24, 0.4];
    const pixel = fov / side;
    // The ring, two pixels wide, that a pixel lies in.
    const ringOf = (x, y) => Math.floor(Math.hypot(x + 0.5 - side / 2, y + 0.5 - side / 2) / 2);
    // Rays from the sun through a true ball of radius 1, spread over the pixels by their tent filter.
    const right = Array(6).fill(0);
    for (let step = 1e-4, offset = step / 2, angle = 0; offset < 0.97; offset += step, angle += 2.39996) {
      const [outer, inner] = [Math.asin(offset), Math.asin(offset / 1.5)];
      const [exit, bend] = [2 * inner - outer, 2 * (outer - inner)];
      const lands = (Math.sin(exit) - (height - Math.cos(exit)) * Math.tan(bend)) / pixel;
      const flux = 2 * Math.PI * offset * step * (1 - fresnel(Math.cos(outer), 1.5)) ** 2;
      const [x, y] = [Math.cos(angle), Math.sin(angle)].map((along) => along * lands + side / 2 - 0.5);
      for (const i of [Math.floor(x), Math.floor(x) + 1]) {
        for (const j of [Math.floor(y), Math.floor(y) + 1]) {
          if (ringOf(i, j) < 6) right[ringOf(i, j)] += flux * (1 - Math.abs(x - i)) * (1 - Math.abs(y - j));
        }
      }
    }
    const seen = await irradiances([ball(glass(1.5), [0, height, 0], 1)], [sun([0, -1, 0])], { side, fov, spp: 64 });
    const found = Array(6).fill(0);
    for (const [i, value] of seen.entries()) {
      const ring = ringOf(i % side, Math.floor(i / side));
      if (ring < 6) found[ring] += value * pixel ** 2;
    }
    expectNear(mean(found), mean(right), 0.05);
    for (const [ring, flux] of right.entries()) expect(Math.abs(found[ring] - flux)).toBeLessThan(0.2 * mean(right));
  });
});

describe('solids inside each other', () => {
  const pool = (material) => block([-40, -0.1, -40], [40, 0.1, 40], material);
  const fromAbove = { height: 1, spp: 4096 };

  it('a floor under water is darker than in air', async () => {
    const right = 0.02 + (0.98 * 0.934 * 0.5) / (1.33 ** 2 * (1 - 0.472 * 0.5));
    expectNear(mean(await look([pool(glass(1.33))], { environment: WHITE_SKY }, fromAbove)), right, 0.015);
  });

  it('a camera under water sees η² times the radiance', async () => {
    const seen = await look([pool(glass(1.33))], { environment: WHITE_SKY }, { spp: 4096 });
    expectNear(mean(seen), (0.934 * 0.5) / (1 - 0.472 * 0.5), 0.015);
  });

  /** A floor that glows under 0.1 of a liquid, and a slab within that. */
  const throughLiquid = async (liquid, slab, height = 1) => {
    const glow = createMaterial({ baseColor: [0, 0, 0], emission: [1, 1, 1] });
    const things = [pool(liquid), part(rectangle(), glow, [0, 0.001, 0], pitch(-90))];
    if (slab) things.push(block([-1, 0.03, -1], [1, 0.06, 1], slab));
    return mean(await look(things, {}, { height }));
  };
  const surface = (1 - fresnel(1, 1.33)) / 1.33 ** 2;
  const tinted = { attenuationColor: [0.5, 0.5, 0.5], attenuationDistance: 0.099 };

  it('a solid reflects by its index over that around it', async () => {
    const slab = (eta) => (1 - fresnel(1, eta)) / (1 + fresnel(1, eta));
    expectNear(await throughLiquid(glass(1.33), glass(1.33)), surface, 0.003);
    expectNear(await throughLiquid(glass(1.33), glass(2.4)), surface * slab(2.4 / 1.33), 0.01);
    expectNear(await throughLiquid(glass(1.33), glass(1)), surface * slab(1 / 1.33), 0.005);
    expectNear(await throughLiquid(glass(1.33), glass(2.4, { relativeIor: true })), surface * slab(2.4), 0.015);
  });

  it('each stretch is absorbed by the solid that it lies in', async () => {
    expectNear(await throughLiquid(glass(1.33, tinted)), surface * 0.5, 0.003);
    expectNear(await throughLiquid(glass(1.33, tinted), glass(1.33)), surface * 0.5 ** (69 / 99), 0.003);
    expectNear(await throughLiquid(glass(1.33), glass(1.33, tinted)), surface * 0.5 ** (30 / 99), 0.003);
    expectNear(await throughLiquid(glass(1.33, tinted), undefined, 0.091), 0.5 ** (90 / 99), 0.003);
  });

  it('a lamp in the same liquid as the floor is absorbed on its way', async () => {
    const seen = await irradiances([pool(glass(1, tinted))], [lamp([0, 0.05, 0], 1)], { fov: 0.001, spp: 4 });
    expectNear(mean(seen), 0.5 ** (60 / 99) / 0.05 ** 2, 0.003);
  });
});

it('counts the paths that it cuts short', async () => {
  const [mesh, veil] = [rectangle(), glass(1, { thin: true })];
  const scene = plane({ environment: WHITE_SKY });
  for (let i = 0; i < 1030; i++) scene.instances.push(part(mesh, veil, [0, 1 + i / 500, 0], pitch(-90), resize(4)));
  const { stats } = await render(scene, { method: 'path', width: 2, height: 2, spp: 3, threads: 1 });
  expect(stats.droppedSamples).toBe(12);
});
