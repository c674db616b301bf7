import { describe, expect, test } from 'vitest';
import { loadMitsuba } from '../../../src/formats/mitsuba/load.ts';
import { loadScene } from '../../../src/node/load-scene.ts';
import { column, length, subtract, transformPoint } from '../../../src/scene/math.ts';
import { countTriangles } from '../../../src/scene/scene.ts';
import { hasShared, sharedPath } from '../../shared.ts';
import { fuzz, loadWith, near, pfm, trianglesOf, windingOf } from '../obj/helpers.ts';
import { load, meshData, plugin, serialized, toWorld, wrap } from './helpers.ts';

const OBJ = 'mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 0.25\nusemtl red\nf 1/1 2/1 3/1\nf 1/1 3/1 4/1\n';
const PLY = `ply\nformat ascii 1.0\nelement vertex 3\n${[...'xyzuv'].map((name) => `property float ${name}\n`).join('')}element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0 0 0.25\n1 0 0 0 0\n0 1 0 0 0\n3 0 1 2\n`;
const FILES = { 'a.obj': OBJ, 'a.mtl': 'newmtl red\nKd 1 0 0', 'a.ply': PLY };
const only = async (body, files = FILES, version = undefined) => (await load(body, files, version)).instances[0];
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

describe('the document', () => {
  test('defaults, includes, aliases and references work together', async () => {
    const { instances, warnings } = await load(
      '<!-- a -- b --><default name="r" value="2"/><default name="rr" value="3"/><include filename="parts/b.xml"/>',
      {
        'parts/b.xml': wrap(
          `<default name="rr" value="9"/><include filename="c.xml"/><alias id="m" as="n"/>${plugin('shape sphere', { radius: '$rr.$r' }, '<ref id="n"/>')}`,
        ),
        'c.xml': '<bsdf type="conductor" id="m"/>',
      },
    );
    expect([instances[0].transform[0], instances[0].material.metallic, warnings]).toEqual([3.2, 1, []]);
  });

  test('the steps of a transform act in their order', async () => {
    const steps =
      '<scale x="2"/><rotate z="1" angle="90"/><translate value="0, 0, 1"/><matrix value="1 0 0 5  0 1 0 0  0 0 1 0  0 0 0 1"/>';
    const { transform } = await only(plugin('shape cube', {}, toWorld(steps)));
    expect(transformPoint(transform, [1, 0, 0])).toEqual(near([5, 2, 1]));
  });

  test('what is not honoured is named', async () => {
    const { warnings } = await load(
      plugin('shape hair') +
        plugin('shape cube', { wobble: 1 }) +
        plugin('emitter projector') +
        plugin('shape obj', { filename: 'gone.obj' }),
    );
    expect(warnings).toHaveLength(4);
    for (const name of ['hair', 'wobble', 'projector', 'gone.obj']) expect(warnings.join()).toContain(`"${name}"`);
  });

  test.each([
    ['\n<shape type="cube">', 'a.xml, line 2: the XML is damaged or cut short'],
    ['\n\n<shape type="cube"><ref id="x"/></shape>', 'line 3: nothing has the id "x"'],
    ['<bsdf type="twosided" id="x"><ref id="x"/></bsdf>', '"x" refers to itself'],
    ['<bsdf id="x"/><bsdf id="x"/>', 'used twice'],
    ['<include filename="b.xml"/>', '"a.xml" includes itself'],
    [plugin('shape sphere', { radius: '$size' }), '"$size" has no value'],
    [plugin('shape sphere', { radius: 'nan' }), '"nan" is not a finite number'],
    [plugin('shape cube', {}, toWorld('<matrix value="1 2 3"/>')), 'needs 9 or 16 numbers'],
    [plugin('shape instance'), 'needs a shapegroup'],
    [plugin('sensor perspective', {}, plugin('film hdrfilm', { width: 1e6 })), 'the limits are'],
  ])('refuses %j', (body, message) =>
    expect(load(body, { 'b.xml': wrap('<include filename="a.xml"/>') })).rejects.toThrow(message),
  );

  const group = (members) => `<shape type="shapegroup" id="g">${members}</shape>`;
  const place = (count) => times(count, () => plugin('shape instance', {}, '<ref id="g"/>'));
  const doubling = Array.from({ length: 30 }, (_, i) => [
    `${i}.xml`,
    wrap(times(2, () => `<include filename="${i + 1}.xml"/>`)),
  ]);

  test.each([
    ['entities', { 'a.xml': `<!DOCTYPE s [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>${wrap('&b;')}` }, 'entities'],
    [
      'defaults',
      {
        'a.xml': wrap(
          `<default name="a0" value="x"/>${times(60, (i) => `<default name="a${i + 1}" value="$a${i} $a${i}"/>`)}`,
        ),
      },
      'characters',
    ],
    ['includes', { ...Object.fromEntries(doubling), '30.xml': wrap('') }, 'includes'],
    ['nesting', { 'a.xml': wrap('<a>'.repeat(1e5) + '</a>'.repeat(1e5)) }, 'nested too deeply'],
    [
      'references',
      { 'a.xml': wrap(`<bsdf id="0"/>${times(99, (i) => `<bsdf id="${i + 1}"><ref id="${i}"/></bsdf>`)}`) },
      'nested more',
    ],
    ['instances', { 'a.xml': wrap(group(times(1500, () => plugin('shape cube'))) + place(1500)) }, 'instances'],
    [
      'triangles',
      {
        'a.xml': wrap(group(plugin('shape obj', { filename: 'a.obj' })) + place(20_001)),
        'a.obj': `v 0 0 0\n${'f 1 1 1\n'.repeat(1e5)}`,
      },
      'triangles, counting instances',
    ],
  ])('refuses a bomb of %s', (_, files, message) => expect(loadWith(loadMitsuba, files)).rejects.toThrow(message));

  test('a group is drawn only where it is placed, and its instances share a mesh', async () => {
    const moved = plugin('shape instance', {}, '<ref id="g"/>', toWorld('<translate y="2"/>'));
    const { instances } = await load(
      group(plugin('shape sphere', {}, '<point name="center" x="1"/>')) + place(1) + moved,
    );
    expect(instances.map(({ transform }) => column(transform, 3))).toEqual([
      [1, 0, 0],
      [1, 2, 0],
    ]);
    expect(instances[0].mesh).toBe(instances[1].mesh);
  });
});

describe('shapes', () => {
  test('a cylinder runs between its points', async () => {
    const ends = '<point name="p0" value="1 0 0"/><point name="p1" value="1 3 0"/>';
    const { transform } = await only(plugin('shape cylinder', { radius: 0.5 }, ends));
    expect([transformPoint(transform, [0, 0, 1]), length(column(transform, 0))]).toEqual([near([1, 3, 0]), 0.5]);
  });

  test.each([
    ['rectangle', {}, 0],
    ['obj', { filename: 'a.obj' }, 0.75],
    ['obj', { filename: 'a.obj', flipTexCoords: false }, 0.25],
    ['ply', { filename: 'a.ply' }, 0.25],
  ])('%s %j starts at v = %f', async (type, values, v) => {
    expect((await only(plugin(`shape ${type}`, values))).mesh.uvs[0][1]).toBe(v);
  });

  test.each([
    [{}, [Math.SQRT1_2, 0, Math.SQRT1_2]],
    [{ maxSmoothAngle: 100 }, [Math.SQRT1_2, 0, Math.SQRT1_2]],
    [{ maxSmoothAngle: 30 }, [0, 0, 1]],
    [{ flip_normals: true }, [-Math.SQRT1_2, 0, -Math.SQRT1_2]],
    [{ face_normals: true }, []],
  ])('normals under %j', async (values, normal) => {
    const { mesh } = await only(plugin('shape obj', { filename: 'a.obj', ...values }));
    expect([...(mesh.normals?.subarray(0, 3) ?? [])]).toEqual(near(normal, 2));
  });

  test('a mirror turns a mesh without normals inside out, but not a rectangle', async () => {
    const frontOf = async (type, values) => {
      const instance = await only(plugin(`shape ${type}`, values, toWorld('<scale x="-1"/>')));
      return -windingOf(trianglesOf(instance)[0])[2];
    };
    expect([await frontOf('obj', { filename: 'a.obj' }), await frontOf('rectangle', {})]).toEqual([-1, 1]);
  });

  test('only 0.x uses the MTL file, unless a BSDF takes the name of its material', async () => {
    const colorOf = async (version, ...inner) =>
      (await only(plugin('shape obj', { filename: 'a.obj' }, ...inner), FILES, version)).material.baseColor;
    expect(await colorOf('0.5.0')).toEqual([1, 0, 0]);
    expect(await colorOf('3.0.0')).toEqual([0.5, 0.5, 0.5]);
    expect(await colorOf('0.5.0', plugin('bsdf diffuse red', { reflectance: [0, 0, 1] }))).toEqual([0, 0, 1]);
  });

  const fromSerialized = (bytes, index = 0) =>
    only(plugin('shape serialized', { filename: 'a.serialized', shapeIndex: index }), { 'a.serialized': bytes });

  test.each([
    [3, false],
    [4, false],
    [4, true],
  ])('serialized version %i, doubles %s', async (version, doubles) => {
    const bytes = serialized(
      [0, 1, 2].map((z) => meshData({ z, version, doubles })),
      version,
    );
    for (const z of [0, 1, 2]) {
      const instance = await fromSerialized(bytes, z);
      expect([trianglesOf(instance)[0][1], instance.mesh.uvs[0][5]]).toEqual([[1, 0, z], 0.25]);
    }
  });

  test.each([
    ['a missing index', serialized([meshData()]), 1, 'meshes are 0 to 0'],
    ['a cut', serialized([meshData()]).subarray(0, 30), 0, 'cut short'],
    ['a false count', serialized([meshData({ counts: [5e7, 1] })]), 0, 'is not that of 50000000 vertices'],
    ['a huge count', serialized([meshData({ counts: [3, 2 ** 40] })]), 0, 'more than the limit'],
    ['padding', serialized([Buffer.concat([meshData(), Buffer.alloc(1e7)])]), 0, 'is not that of'],
    ['a bad index', serialized([meshData({ indices: [0, 1, 3] })]), 0, 'uses vertex 3'],
  ])('refuses a serialized file with %s', (_, bytes, index, message) =>
    expect(fromSerialized(bytes, index)).rejects.toThrow(message),
  );
});

describe('damage', () => {
  const image = plugin('texture bitmap opacity', { filename: 'a.pfm', uscale: 2, gamma: 2 });
  const metal = plugin('bsdf roughconductor', { material: 'Au', alpha: 0.2, extEta: 1 });
  const SCENE = wrap(
    [
      plugin(
        'sensor perspective',
        { fov: 40 },
        toWorld('<lookat origin="0,0,4" target="0,0,0" up="0,1,0"/>'),
        plugin('film hdrfilm', { width: 4 }),
      ),
      plugin(
        'shape sphere',
        { radius: 2 },
        plugin('bsdf mask', {}, image, plugin('bsdf coating', { intIOR: 1.5, thickness: 1 }, metal)),
      ),
      plugin(
        'shape serialized',
        { filename: 'a.serialized' },
        plugin(
          'bsdf blendbsdf',
          { weight: 0.5 },
          plugin('bsdf phong', { exponent: 9 }),
          plugin('bsdf principled', { specular: 1 }),
        ),
      ),
      plugin(
        'shape obj',
        { filename: 'a.obj' },
        toWorld('<rotate x="1" angle="9"/><scale value="2"/>'),
        plugin('emitter area', {}, '<spectrum name="radiance" value="400:1, 700:2"/>'),
      ),
      plugin('emitter spot', { cutoffAngle: 30 }, '<blackbody name="intensity" temperature="3000K" scale="2"/>'),
      plugin('emitter envmap', { filename: 'a.pfm', scale: 2 }),
    ].join(''),
  );
  const files = { 'a.xml': SCENE, ...FILES, 'a.pfm': pfm([1, 2, 3]), 'a.serialized': serialized([meshData()]) };

  test('XML with wrong values loads or is refused', () => {
    const junk = [
      '',
      '0',
      '-1',
      '1e30',
      '1e-300',
      'x',
      '$x',
      'constructor',
      '1 2 3',
      'null',
      'instance',
      'scale',
      'to_world',
    ];
    return fuzz(loadMitsuba, files, 'a.xml', SCENE.split(/(?<==")([^"]*)/), junk, 500);
  });

  test('a damaged serialized file loads or is refused', () => {
    const bytes = Array.from(files['a.serialized'], (byte) => [byte]);
    return fuzz(loadMitsuba, files, 'a.serialized', bytes, [[], [0], [255]], 200);
  });
});

describe.skipIf(!hasShared)('real scenes', () => {
  test.each([
    ['cornell-box', 8, []],
    ['veach-mis', 9, [/in place of "beckmann"/]],
    ['living-room', 65, [/"roughdiffuse" is Lambertian/]],
  ])(
    '%s loads, and warns only of what is approximated',
    async (name, count, expected) => {
      const { instances, warnings } = await loadScene(sharedPath('scenes', name, 'scene.xml'));
      expect([instances.length, warnings]).toEqual([count, expected.map((pattern) => expect.stringMatching(pattern))]);
    },
    30_000,
  );

  test('the Cornell box is its pbrt twin', async () => {
    const [xml, pbrt] = await Promise.all(
      ['xml', 'pbrt'].map((type) => loadScene(sharedPath(`scenes/cornell-box/scene.${type}`))),
    );
    expect(countTriangles(xml)).toBe(countTriangles(pbrt));
    expect(xml.cameras[0].transform).toEqual(near(pbrt.cameras[0].transform));
    xml.instances.forEach((instance, i) => {
      const { baseColor, emission } = pbrt.instances[i].material;
      expect(instance.material).toMatchObject({ baseColor: near(baseColor), emission: near(emission) });
      const twins = trianglesOf(pbrt.instances[i]).flat();
      for (const corner of trianglesOf(instance).flat()) {
        expect(Math.min(...twins.map((twin) => length(subtract(twin, corner))))).toBeLessThan(1e-4);
      }
    });
  });
});
