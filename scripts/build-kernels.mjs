// Compiles kernels/ to WebAssembly, and writes the module and its memory layouts as TypeScript.
//   node scripts/build-kernels.mjs [--checked] [ENTRY FOLDER]
// A checked build keeps the assertions, and throws at the first that fails.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import asc from 'assemblyscript/asc';
import { describeLayouts } from './kernel-layouts.mjs';

const root = resolve(import.meta.dirname, '..');
const { values, positionals } = parseArgs({ options: { checked: { type: 'boolean' } }, allowPositionals: true });

const FLAGS = [
  ...(values.checked ? ['-O1'] : ['-O3', '--noAssert', '--use', 'abort=']),
  ...['--runtime', 'stub', '--enable', 'simd,threads'],
  ...['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
  // These warn of vectors in exported functions and of 64-bit memory; JavaScript meets neither.
  ...['--disableWarning', '112', '--disableWarning', '201'],
  // Keeps the function names for profilers.
  ...(process.env.KERNEL_NAMES ? ['--debug'] : []),
];

/**
 * Linters can't parse a decorator on a function, so the sources put `@inline` in a comment. And `--noAssert` alone
 * would still evaluate an assertion's condition.
 */
function readSource(name, folder) {
  try {
    return readFileSync(resolve(folder, name), 'utf8')
      .replaceAll(/^\/\/ @inline$/gm, '@inline')
      .replaceAll(/^( +)assert\(/gm, '$1if (!ASC_NO_ASSERT) assert(');
  } catch {
    return null;
  }
}

async function compile(entry, folder) {
  let binary;
  let layouts;
  const { error, stderr } = await asc.main([entry, '--baseDir', root, '-o', 'kernels.wasm', ...FLAGS], {
    readFile: readSource,
    writeFile: (name, bytes) => {
      if (name.endsWith('.wasm')) binary = bytes;
    },
    transforms: [
      class {
        afterCompile() {
          layouts = describeLayouts(this.program);
        }
      },
    ],
  });
  process.stderr.write(stderr.toString());
  if (error) process.exit(1);

  const write = (name, text) => writeFileSync(resolve(root, folder, name), `// Generated from ${entry}.\n${text}\n`);
  mkdirSync(resolve(root, folder), { recursive: true });
  write('binary.ts', `export const BASE64: string = '${Buffer.from(binary).toString('base64')}';`);
  write('layouts.ts', `${layouts}\nexport type KernelName = keyof KernelJobs;`);
}

await compile(positionals[0] ?? 'kernels/index.ts', positionals[1] ?? 'src/backends/cpu/generated');
