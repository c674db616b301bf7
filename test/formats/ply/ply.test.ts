import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseDecimal } from '../../../src/formats/ply/bytes.ts';
import { loadPly } from '../../../src/formats/ply/load.ts';
import { parsePly } from '../../../src/formats/ply/parse.ts';
import { InputError } from '../../../src/scene/errors.ts';
import { translation } from '../../../src/scene/math.ts';
import { validateScene } from '../../../src/scene/validate.ts';
import { hasShared, sharedPath } from '../../shared.ts';
import { memoryContext } from '../memory-context.ts';
import { areaOf, facing, mutations, near, tga, worldTriangles } from '../pbrt/helpers.ts';

const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'];
const SETTERS = {
  char: 'Int8',
  uchar: 'Uint8',
  short: 'Int16',
  ushort: 'Uint16',
  int: 'Int32',
  uint: 'Uint32',
  float: 'Float32',
  double: 'Float64',
};

/** Writes `{ element: [property declarations, rows] }` in the plainest way. */
function write(elements, encoding = 'ascii', comment = 'test') {
  const encode = (type, value) => {
    if (encoding === 'ascii') return Buffer.from(`${value} `);
    const view = new DataView(new ArrayBuffer(SETTERS[type].match(/\d+/)[0] / 8));
    view[`set${SETTERS[type]}`](0, value, encoding.includes('little'));
    return Buffer.from(view.buffer);
  };
  const header = ['ply', `format ${encoding} 1.0`, `comment ${comment}`];
  const body = [];
  for (const [name, [properties, rows]] of Object.entries(elements)) {
    header.push(`element ${name} ${rows.length}`, ...properties.map((property) => `property ${property}`));
    for (const row of rows) {
      row.forEach((value, i) => {
        const [type, lengthType, itemType] = properties[i].split(' ');
        if (type === 'list')
          body.push(encode(lengthType, value.length), ...value.map((item) => encode(itemType, item)));
        else body.push(encode(type, value));
      });
      if (encoding === 'ascii') body.push(Buffer.from('\n'));
    }
  }
  return Buffer.concat([Buffer.from(`${header.join('\n')}\nend_header\n`), ...body]);
}

const XYZ = ['float x', 'float y', 'float z'];
const LIST = 'list uchar int vertex_indices';
const SQUARE = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
];
const square = (properties = [], values = []) => ({
  vertex: [[...XYZ, ...properties], SQUARE.map((point) => [...point, ...values])],
  face: [[LIST], [[[0, 1, 2, 3]]]],
});

function parse(bytes) {
  const warnings = [];
  const { mesh, offset } = parsePly({ path: 'a.ply', bytes: Buffer.from(bytes) }, (message) => warnings.push(message));
  return { mesh, transform: translation(offset), warnings };
}

test('parseDecimal agrees with Number', () => {
  const spelled = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.stringMatching(/^[-+]?\d{0,12}\.?\d{0,12}([eE][-+]?\d{0,3})?$/),
    fc.stringMatching(/^[-+.\de]{1,6}$/),
  );
  const check = (text) => {
    expect(parseDecimal(Buffer.from(`7${text}7`), 1, text.length + 1)).toBe(Number(text || 'x'));
  };
  fc.assert(fc.property(spelled, check), { seed: 1, numRuns: 3000 });
});

test('every encoding and number type gives the triangles that were written, past unknown data', () => {
  const [type, small] = [fc.constantFrom(...Object.keys(SETTERS)), fc.nat(100)];
  const points = fc.array(fc.tuple(small, small, small), { minLength: 5, maxLength: 5 });
  const faces = fc.array(fc.tuple(fc.nat(4), fc.nat(4), fc.nat(4)), { minLength: 1 });
  const check = (encoding, a, b, c, vertices, triangles) => {
    const elements = {
      edge: [[`list ${b} ${a} things`, `${c} weight`], [[[1, 2], 3]]],
      face: [[`${a} flags`, `list ${b} ${c} vertex_index`], triangles.map((triangle) => [7, triangle])],
      vertex: [[`${a} z`, `${b} quality`, `${c} x`, `${a} y`], vertices.map(([x, y, z]) => [z, 9, x, y])],
    };
    const read = worldTriangles(parse(write(elements, encoding))).map(({ corners }) => corners);
    expect(read).toEqual(triangles.map((triangle) => triangle.map((i) => vertices[i])));
  };
  fc.assert(fc.property(fc.constantFrom(...ENCODINGS), type, type, type, points, faces, check), { seed: 2 });
});

test('the common binary layouts give what their ASCII form gives', () => {
  const row = fc.array(
    fc.integer({ min: -99, max: 99 }).map((value) => value / 4),
    { minLength: 9, maxLength: 9 },
  );
  const faces = fc.array(fc.array(fc.nat(4), { minLength: 3, maxLength: 4 }), { minLength: 1, maxLength: 3 });
  const properties = ['u', 'x', 'y', 'z', 'quality', 'nx', 'ny', 'nz', 'v'].map((name) => `float ${name}`);
  const check = (rows, polygons, type) => {
    const elements = {
      face: [[`list uchar ${type} vertex_indices`], polygons.map((polygon) => [polygon])],
      vertex: [properties, rows],
    };
    const [ascii, ...binary] = ENCODINGS.map((encoding) => parse(write(elements, encoding)));
    expect(binary).toEqual([ascii, ascii]);
  };
  const rows = fc.array(row, { minLength: 5, maxLength: 5 });
  fc.assert(fc.property(rows, faces, fc.constantFrom('int', 'uint'), check), { seed: 5 });
});

test.each(['u v', 's t', 'texture_u texture_v', 'texture_s texture_t'])(
  'reads UVs named %s, with v flipped',
  (names) => {
    const { mesh } = parse(
      write(
        square(
          names.split(' ').map((name) => `float ${name}`),
          [0.5, 0.25],
        ),
      ),
    );
    expect([...mesh.uvs[0].slice(0, 2)]).toEqual([0.5, 0.75]);
  },
);

test.each([
  ['uchar', 255],
  ['ushort', 65535],
  ['float', 1],
  ['float', 255],
])('makes %s colours up to %d linear', (type, full) => {
  const { mesh } = parse(
    write(
      square(
        ['red', 'green', 'blue', 'alpha'].map((name) => `${type} ${name}`),
        [full, 0.2 * full, 0, 0.2 * full],
      ),
    ),
  );
  expect([...mesh.colors.slice(0, 4)]).toEqual(near([1, 0.0331, 0, 0.2]));
});

test('normals become unit length, and are dropped if all are zero', () => {
  const names = ['float nx', 'float ny', 'float nz'];
  expect([...parse(write(square(names, [0, 3, 4]))).mesh.normals.slice(0, 3)]).toEqual(near([0, 0.6, 0.8]));
  expect(parse(write(square(names, [0, 0, 0]))).mesh.normals).toBeUndefined();
});

test.each([0, 1, 2, 3])('a concave polygon keeps its area from corner %d', (start) => {
  const dart = [
    [0, 0, 0],
    [2, 1, 0],
    [4, 0, 0],
    [2, 3, 0],
  ];
  const read = parse(write({ vertex: [XYZ, dart], face: [[LIST], [[[0, 1, 2, 3].map((i) => (i + start) % 4)]]] }));
  expect([areaOf(read), ...facing(read)]).toEqual(near([4, 0, 0, 4]));
});

test('strips alternate their winding and restart at -1', () => {
  const read = parse(
    write({ vertex: [XYZ, SQUARE], tristrips: [['list int int vertex_indices'], [[[0, 1, 3, 2, -1, 0, 1, 2]]]] }),
  );
  expect([read.mesh.indices.length, ...facing(read)]).toEqual(near([9, 0, 0, 1.5]));
});

test('faces carry colours and corner UVs, and a comment names the texture', async () => {
  const properties = [LIST, 'list uchar float texcoord', 'uchar red', 'uchar green', 'uchar blue'];
  const faces = [
    [[0, 1, 2], [0, 0, 1, 0, 1, 1], 255, 0, 0],
    [[0, 2, 3], [0.5, 0.25, 0, 0, 0, 0], 0, 0, 255],
  ];
  const bytes = write({ vertex: [XYZ, SQUARE], face: [properties, faces] }, 'ascii', 'TextureFile Bois é.tga');
  const { mesh } = parse(bytes);
  expect([...mesh.colors.slice(8, 16)]).toEqual([1, 0, 0, 1, 0, 0, 1, 1]);
  expect([...mesh.uvs[0].slice(4, 8)]).toEqual([1, 0, 0.5, 0.75]);
  const context = memoryContext({ 'a.ply': bytes, 'Bois é.tga': tga([1, 2, 3]) });
  const [{ material }] = (await loadPly(context.file('a.ply'), context)).instances;
  expect([...material.baseColorMap.texture.data]).toEqual([1, 2, 3, 255]);
});

test('far-away doubles keep their precision', () => {
  const points = SQUARE.map(([x, y]) => [5e6 + x / 100, 4e6 + y / 100, 0]);
  const read = parse(write({ ...square(), vertex: [['double x', 'double y', 'double z'], points] }, ENCODINGS[2]));
  expect(areaOf(read) * 1e4).toBeCloseTo(1, 4);
});

test('triangles with a NaN corner are dropped with a warning', () => {
  const read = parse(
    write({ vertex: [XYZ, SQUARE.with(3, [Number.NaN, 0, 0])], face: [[LIST], [[[0, 1, 2]], [[0, 2, 3]]]] }),
  );
  expect([areaOf(read), read.warnings]).toEqual([0.5, [expect.stringContaining('not finite')]]);
});

test('text as other systems save it gives the same mesh', () => {
  const text = write(square()).toString();
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    text.trim(),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  for (const variant of saved) expect(parse(variant)).toEqual(parse(text));
});

test.each([
  ['ply', 'obj', /not a PLY file/],
  ['end_header', '', /no "end_header"/],
  ['element face 1', 'element face 0', /points only/],
  ['vertex 4', 'vertex 40000000', /too short/],
  ['face 1', 'face 99999999999', /limit/],
  ['4 0 1 2 3', '4 0 1 2 4', /face 0: it uses vertex 4/],
  ['4 0 1 2 3', '4 0 1 2 2.5', /2.5 is not a vertex index/],
  ['4 0 1 2 3', '2000000000 0', /ends before/],
  ['1 1 0', '1,5 1 0', /line 13: "1,5" is not a number/],
  ['float y', 'real y', /line 6: "real"/],
])('refuses %s changed to %s', (from, to, message) => {
  expect(() => parse(write(square()).toString().replace(from, to))).toThrow(message);
});

test.each(ENCODINGS)('a damaged %s file gives a valid scene or an InputError', async (encoding) => {
  const bytes = write(
    square(['float nx', 'float ny', 'float nz', 'float s', 'float t'], [0, 0, 1, 0.5, 0.5]),
    encoding,
  );
  const check = async (damaged) => {
    const context = memoryContext({ 'a.ply': Uint8Array.from(damaged) });
    await loadPly(context.file('a.ply'), context).then(validateScene, (error) =>
      expect(error).toBeInstanceOf(InputError),
    );
  };
  await fc.assert(
    fc.asyncProperty(mutations(bytes, fc.oneof(fc.nat(255), fc.constantFrom(10, 32, 45, 57, 127, 255))), check),
    { seed: 3, numRuns: 700 },
  );
});

describe.skipIf(!hasShared)("Assimp's samples", () => {
  const expected = {
    'Wuson.ply': 3732,
    'float-color.ply': 1,
    'points.ply': 'points only',
    'pond.0.ply': 'points only',
  };
  test('each loads, or is refused for holding only points', () => {
    const names = readdirSync(sharedPath('formats'), { recursive: true }).filter((name) => /\.ply$/i.test(name));
    expect(names.length).toBeGreaterThanOrEqual(9);
    for (const name of names) {
      const read = () => parse(readFileSync(sharedPath('formats', name)));
      const outcome = expected[name.split(/[\\/]/).at(-1)] ?? 12;
      if (typeof outcome === 'string') expect(read).toThrow(outcome);
      else expect(read().mesh.indices.length / 3, name).toBe(outcome);
      if (/cube(_binary.*)?\.ply/.test(name)) expect(areaOf(read()), name).toBeCloseTo(6, 3);
    }
  });
});
