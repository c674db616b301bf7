// Joins kernels/wgsl into one shader. Constants, enums and record layouts come from the CPU's kernels, so that each
// stands once. It runs after build-kernels.mjs.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeEnum, describeRecord, layOutStructs } from './shader-records.mjs';

const root = resolve(import.meta.dirname, '..');
const KERNEL = /^\/\/ @kernel (thread|group)\nfn (\w+)\(job: (\w+),/gm;
/** The device sets these when it compiles. */
const LATE_CONSTANTS = ['VECTORS'];
/** What src/backends/webgpu needs to size its buffers and loops. */
const HOST_CONSTANTS = [
  'MAX_PASSES',
  'MAX_ROUNDS',
  'CLASS_COUNT',
  'MAX_FULL_COLUMNS',
  'SAMPLED_ROWS',
  'SURVEY_ROUNDS',
  'MAX_NEW_RAYS',
  'CUT_PROBES',
  'LANES',
];

const read = (...path) => readFileSync(resolve(root, ...path), 'utf8').replaceAll('\r\n', '\n');

/** Each file's text, by its path without the extension. */
function readFolder(folder, extension) {
  const names = readdirSync(resolve(root, folder), { recursive: true }).filter((name) => name.endsWith(extension));
  return names.sort().map((name) => [name.slice(0, -extension.length).replaceAll('\\', '/'), read(folder, name)]);
}

const cpuConstants = readFolder('kernels', '.ts').flatMap(([file, text]) =>
  [...text.matchAll(/^(?:export )?const ([A-Z][A-Z_\d]+)(?:: (\w+))? = ([^;]+);/gm)].map(([, name, type, value]) => ({
    ...{ file, name },
    value: type?.startsWith('f') ? `f32(${value})` : value,
  })),
);

/** From the file's twin, or else from its twin's folder, or else the only one of that name. */
function findConstant(file, name) {
  const named = cpuConstants.filter((constant) => constant.name === name);
  const found = [`${file}/`, `${file.split('/')[0]}/`, '']
    .map((prefix) => named.filter((constant) => `${constant.file}/`.startsWith(prefix)))
    .find((list) => list.length > 0);
  if (found?.length === 1) return found[0];
  throw new Error(`kernels/wgsl/${file}.wgsl: the CPU's kernels have ${found ? 'more than one' : 'no'} ${name}`);
}

function entryPoint([, unit, name, job]) {
  const item = unit === 'group' ? 'launch.first + group.x' : 'launch.first + group.x * LANES + index';
  return `@compute @workgroup_size(LANES)
fn run_${name}(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  lane = index;
  let item = ${item};
  if (item < launch.end) { ${name}(load${job}(launch.job), item); }
  reportRays();
}`;
}

const files = readFolder('kernels/wgsl', '.wgsl');
const whole = files.map(([, text]) => text).join('\n');
// Some WebGPU compilers don't clear such a variable again on each turn of a loop.
const bare = whole.match(/^ +var \w+: [^=]*?;/m);
if (bare) throw new Error(`kernels/wgsl: "${bare[0].trim()}" needs an initial value`);
const kernels = [...whole.matchAll(KERNEL)];
const ownConstants = new Map([...whole.matchAll(/^const (\w+) = (\w*)/gm)].map(([, name, value]) => [name, value]));
const borrowed = new Set();

const code = files.map(([file, text]) =>
  text.replaceAll(/\/\*[\s\S]*?\*\/|\/\/.*/g, '').replaceAll(/\b[A-Z][A-Z_\d]+\b/g, (name) => {
    if (ownConstants.has(name) || LATE_CONSTANTS.includes(name)) return name;
    const constant = findConstant(file, name);
    const qualified = `${name}_${constant.file.replaceAll(/\W/g, '_')}`;
    borrowed.add(`const ${qualified} = ${constant.value};`);
    return qualified;
  }),
);
const source = [...code, ...kernels.map(entryPoint)].join('\n').replaceAll(/\n\s+/g, '\n');
const names = new Set(source.match(/\w+/g));

const exported = read('src/backends/cpu/generated/layouts.ts').matchAll(/export const (\w+) = (.*) as const;/g);
const { LAYOUTS, ...enums } = Object.fromEntries([...exported].map(([, name, json]) => [name, JSON.parse(json)]));
const ownLayouts = layOutStructs(source, names);
const shader = [
  ...borrowed,
  ...Object.entries(enums).flatMap(([name, members]) => describeEnum(name, members, names)),
  ...Object.entries({ ...LAYOUTS, ...ownLayouts }).flatMap(([name, layout]) =>
    describeRecord(name, layout, names, name in ownLayouts),
  ),
  source,
].join('\n');

const hostValue = (name) => Number.parseInt(ownConstants.get(name) ?? findConstant('weave', name).value, 10);
const folder = resolve(root, 'src/backends/webgpu/generated');
mkdirSync(folder, { recursive: true });
const lines = [
  '// Generated from kernels/wgsl.',
  ...HOST_CONSTANTS.map((name) => `export const ${name}: number = ${hostValue(name)};`),
  `export const KERNELS = ${JSON.stringify(Object.fromEntries(kernels.map(([, unit, name]) => [name, unit])))} as const;`,
  `export const DEVICE_LAYOUTS = ${JSON.stringify(ownLayouts)} as const;`,
  `export const SHADER: string = ${JSON.stringify(shader)};`,
];
writeFileSync(resolve(folder, 'shader.ts'), `${lines.join('\n')}\n`);
