// Compiles and drives occluded.c.
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** As in occluded.c. */
export const Answer = { clear: 0, blocked: 1, dimmed: 2 } as const;

export interface EmbreeInput {
  /** Nine floats a triangle. */
  opaque: Float32Array;
  seeThrough: Float32Array;
  /** Origin, direction and reach. */
  rays: Float32Array;
}

export interface Embree {
  /** Traces every ray once, and returns the CPU seconds. */
  trace(): Promise<number>;
  answers(): Uint8Array;
  stop(): void;
}

/** Builds the program in `folder`. Returns why that is not possible, if it is not. */
export function compileEmbree(folder: string): string | undefined {
  const compiler = process.env.CC ?? 'cc';
  const source = fileURLToPath(new URL('occluded.c', import.meta.url));
  let complaint = '';
  for (const library of ['-lembree4', '-lembree3']) {
    const result = spawnSync(compiler, ['-O2', source, '-o', join(folder, 'occluded'), library], { encoding: 'utf8' });
    if (result.error) return `there is no C compiler: "${compiler}" could not be run`;
    if (result.status === 0) return undefined;
    complaint = result.stderr.trim().split('\n')[0];
  }
  return `Embree is missing (on Debian, install libembree-dev): ${complaint}`;
}

export function startEmbree(folder: string, input: EmbreeInput): Embree {
  const files = (['opaque', 'seeThrough', 'rays'] as const).map((name) => {
    writeFileSync(join(folder, name), input[name]);
    return join(folder, name);
  });
  const answers = join(folder, 'answers');
  const child = spawn(join(folder, 'occluded'), [...files, answers], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  // A program that has died shows as the end of its output.
  child.on('error', () => {});
  child.stdin.on('error', () => {});
  return {
    async trace() {
      child.stdin.write('\n');
      const line = await lines.next();
      if (line.done) throw new Error('the Embree program stopped early');
      return Number(line.value);
    },
    answers: () => readFileSync(answers),
    stop: () => void child.kill(),
  };
}
