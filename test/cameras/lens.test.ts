import { describe, expect, it } from 'vitest';
import { createImage } from '../../src/film/image.ts';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { den, difference, METHODS, mean, snap } from '../render/pictures.ts';
import { camera, card, grey, put, texture } from '../stage.ts';

const SIDE = 48;
const BLACK = { radiance: grey(0) };

/** The share of a disc of radius 1 that lies before the line at `x`. */
const discShare = (x) => (Math.abs(x) >= 1 ? +(x > 0) : 0.5 + (x * Math.sqrt(1 - x * x) + Math.asin(x)) / Math.PI);

/** An edge down the middle, blurred by a disc of this radius in pixels and by the tent. */
function blurredEdge(radius) {
  const image = createImage(SIDE, SIDE, 3);
  const taps = Array.from({ length: 40 }, (_, i) => (i + 0.5) / 20 - 1);
  const at = (x) => taps.reduce((sum, t) => sum + ((1 - Math.abs(t)) / 20) * discShare((x + t) / radius), 0);
  image.data.set(image.data.map((_, i) => at((Math.floor(i / 3) % SIDE) + 0.5 - SIDE / 2)));
  return image;
}

describe.each(METHODS)('a thin lens with %s', (method) => {
  const options = { method, width: SIDE, height: SIDE, spp: 256 };
  const halfPlane = (fields) => put(card(), fields, translation([50, 0, -4]), scaling(grey(50)));
  const sun = { type: 'directional', name: '', direction: [0, 0, -1], irradiance: grey(Math.PI) };
  const view = (fields) => [camera([0, 0, 0], [0, 0, -1], { fov: 90, ...fields })];

  // At depth 4, a pixel is 8/SIDE wide, and the blur's radius is aperture·|1 − 4/focus|.
  it.each([
    ['behind the focus', 1, 2, 6],
    ['before the focus', 2, 16, 9],
    ['in focus', 1, 4, 1e-6],
  ])('blurs an edge %s by its circle of confusion', async (_, aperture, focus, radius) => {
    const lit = { instances: [halfPlane({ baseColor: grey(1) })], lights: [sun], cameras: view({ aperture, focus }) };
    const { image } = await snap({ ...lit, environment: BLACK }, options);
    expect(difference(image, blurredEdge(radius))).toBeLessThan(0.012);
  });

  it('blurs the edge between a model and the background, and one within the background', async () => {
    const cameras = view({ aperture: 1, focus: 2 });
    const model = { instances: [halfPlane({ emission: grey(1), baseColor: grey(0) })], cameras };
    const { image } = await snap(model, { ...options, transparent: true });
    const alpha = blurredEdge(6).data.map((_, i) => image.data[4 * Math.floor(i / 3) + 3]);
    expect(difference({ data: alpha }, blurredEdge(6))).toBeLessThan(0.012);

    // Infinitely far off, the radius is aperture/focus at distance 1. The sky is white toward +X.
    const map = texture(1024, 512, (x) => [...grey(+(x >= 256 && x < 768)), 1]);
    const sky = { cameras: view({ aperture: 1, focus: 4 }), environment: BLACK };
    const behind = await snap(sky, { ...options, background: { radiance: grey(1), map } });
    expect(difference(behind.image, blurredEdge(6))).toBeLessThan(0.012);
  });

  it('blurs an orthographic view', async () => {
    const cameras = view({ projection: 'orthographic', fov: 8, aperture: 1, focus: 2 });
    const { image } = await snap({ instances: [halfPlane({ emission: grey(1) })], cameras }, options);
    expect(difference(image, blurredEdge(6))).toBeLessThan(0.012);
  });

  it('blurs what a mirror in focus shows', async () => {
    const mirror = put(
      card(),
      { baseColor: grey(1), metallic: 1, roughness: 0 },
      translation([0, 0, -1]),
      scaling(grey(9)),
    );
    const behind = put(
      card(),
      { emission: grey(1), baseColor: grey(0) },
      translation([50, 0, 2]),
      rotation([0, 1, 0], 180),
      scaling(grey(50)),
    );
    const { image } = await snap(
      { instances: [mirror, behind], cameras: view({ aperture: 1 / 3, focus: 1 }) },
      options,
    );
    expect(difference(image, blurredEdge(6))).toBeLessThan(0.02);
  });

  it.each([false, true])('keeps the light of a small lamp far out of focus (light groups: %s)', async (lightGroups) => {
    const lamp = (x, emission) => put(card(), { emission, name: `${x}` }, translation([x, 0, -4]), scaling(grey(0.1)));
    const scene = {
      instances: [lamp(-1, grey(400)), lamp(1, [600, 400, 200])],
      cameras: view({ aperture: 1.3, focus: 2 }),
    };
    const { image } = await snap(scene, { ...options, lightGroups, denoise: false });
    expect(mean(image) / ((2 * 400 * 0.2 ** 2) / 8 ** 2)).toBeCloseTo(1, 1);
  });
});

describe('depth of field in a room', () => {
  const options = { width: 64, height: 64, aperture: 0.15, focus: 0.6 };

  it('agrees with the path tracer, from which the sharp picture is far', async () => {
    const truth = await snap(den(), { ...options, method: 'path', spp: 256 });
    const [blurred, sharp] = [await snap(den(), options), await snap(den(), { ...options, aperture: 0 })];
    expect(difference(blurred.image, truth.image)).toBeLessThan(0.04);
    expect(difference(sharp.image, truth.image)).toBeGreaterThan(0.06);
  });

  it('gives the same bytes with any number of threads', async () => {
    const [one, two] = [await snap(den(), { ...options, threads: 1 }), await snap(den(), options)];
    expect(one.image.data).toEqual(two.image.data);
  });
});
