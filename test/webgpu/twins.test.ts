// The back ends draw different samples, so no comparison of pictures notices a small change to one side's numbers.
// The shaders therefore take every tuned number from the CPU's kernels, by name, and this test keeps it so.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';

const COMMENT = /\/\*[\s\S]*?\*\/|\/\/.*/g;
const DECLARATION = /^(?:export )?const ([A-Z][A-Z_\d]+)\b.*$/gm;
const NAME = /\b[A-Z][A-Z_\d]+\b/g;
const NUMBER = /(?<![\w.])\d+(?:\.\d+)?(?:e-?\d+)?(?=u?\b)/g;

/** Lanes, halves, counts of parts, the bits of a word, and what only keeps a division finite. */
const isStructural = (value) => [0, 0.5, 1, 2, 3, 4, 32].includes(value) || value <= 1e-6;

function readFolder(folder) {
  const url = new URL(`../../kernels/${folder}/`, import.meta.url);
  // The CPU's batching of draws has no twin.
  const names = readdirSync(url).filter((name) => name !== 'draws.ts');
  return names.map((name) => readFileSync(new URL(name, url), 'utf8'));
}

function summarise(files) {
  const code = files
    .join('\n')
    .replaceAll(COMMENT, '')
    .replaceAll(/^import [^;]*;/gm, '');
  const bodies = code.replaceAll(DECLARATION, '');
  return {
    declared: [...code.matchAll(DECLARATION)].map(([, name]) => name),
    used: new Set(bodies.match(NAME)),
    literals: (bodies.match(NUMBER) ?? []).map(Number).filter((value) => !isStructural(value)),
  };
}

/** What the CPU uses and the device has no use for. The host reads the last three, to plan its dispatches. */
const CPU_ONLY = ['MOST_DRAWS', 'CELLS', 'TURN_SHIFT', 'UNMAPPED_PRODUCT', 'MAX_PASSES', 'MAX_ROUNDS', 'SURVEY_ROUNDS'];

function faults(cpuFiles, deviceFiles) {
  const [cpu, device] = [summarise(cpuFiles), summarise(deviceFiles)];
  return [
    ...cpu.literals.map((value) => `the CPU has an unnamed ${value}`),
    ...device.literals.map((value) => `the device has an unnamed ${value}`),
    ...device.declared.filter((name) => cpu.declared.includes(name)).map((name) => `the device has its own ${name}`),
    ...cpu.declared
      .filter((name) => !CPU_ONLY.includes(name) && cpu.used.has(name) !== device.used.has(name))
      .map((name) => `only one side uses ${name}`),
  ];
}

describe("weave's constants", () => {
  const [cpu, device] = [readFolder('weave'), readFolder('wgsl/weave')];
  const changed = (files, from, to) => files.map((text) => text.replace(from, to));

  it('stand once, for both back ends', () => {
    expect(faults(cpu, device)).toEqual([]);
  });

  it('cannot be changed on one side unnoticed', () => {
    const shared = summarise(cpu).declared.filter((name) => !CPU_ONLY.includes(name));
    expect(shared.length).toBeGreaterThan(40);
    for (const name of shared) {
      const use = new RegExp(`(?<!const )\\b${name}\\b`, 'g');
      expect(faults(changed(cpu, use, '1'), device), name).not.toEqual([]);
      expect(faults(cpu, changed(device, use, '1.0')), name).not.toEqual([]);
      expect(faults(cpu, changed(device, use, `(${name} * 1.1)`)), name).not.toEqual([]);
      expect(faults(cpu, [...device, `const ${name} = 1.0;`]), name).not.toEqual([]);
    }
  });
});
