import { expect, it } from 'vitest';
import { writeGlb } from '../../src/formats/gltf/write.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { loadScene } from '../../src/node/load-scene.ts';
import { column } from '../../src/scene/math.ts';
import * as mitsuba from '../formats/mitsuba/helpers.ts';
import * as pbrt from '../formats/pbrt/helpers.ts';
import { expectNear } from '../stage.ts';

const withCamera = (text) => pbrt.load(`${text}\nWorldBegin\n${pbrt.TRIANGLE}`);

it("reads pbrt's lens, in world units", async () => {
  const scene = await withCamera('Scale .5 .5 .5 Camera "perspective" "float lensradius" 0.1 "float focaldistance" 3');
  expectNear([scene.cameras[0].aperture, scene.cameras[0].focus], [0.2, 6], 1e-6);
  expect(scene.warnings).toEqual([]);
  expect((await withCamera('Camera "perspective" "float focaldistance" 3')).cameras[0].aperture).toBeUndefined();
});

it("reads pbrt's environment camera, whose middle is -X", async () => {
  const { panorama, transform } = (await withCamera('Camera "environment"')).cameras[0];
  expect(panorama).toBe(true);
  expectNear([...column(transform, 0), ...column(transform, 2)], [0, 0, -1, 1, 0, 0], 1e-9);
});

it("reads Mitsuba's lenses and its spherical sensor", async () => {
  const lens = mitsuba.plugin('sensor thinlens', { aperture_radius: 0.25, focus_distance: 4 });
  const { cameras, warnings } = await mitsuba.load(lens + mitsuba.plugin('sensor spherical'));
  expect(cameras).toMatchObject([{ aperture: 0.25, focus: 4 }, { panorama: true }]);
  expect(warnings.join()).not.toContain('sensor');
});

it('keeps a lens in a converted file', async () => {
  const scene = await withCamera('Camera "perspective" "float lensradius" 0.5 "float focaldistance" 3');
  const { bytes } = await writeGlb(scene, nodeCodecs);
  expect((await loadScene(bytes)).cameras[0]).toMatchObject({ aperture: 0.5, focus: 3 });
});
