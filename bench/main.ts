// npm run bench [-- [OPTION...] EXPERIMENT...]. docs/benchmarks.md lists both.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { QUALITIES } from '../src/core/options.ts';
import { EXPERIMENTS } from './experiments/index.ts';
import { OUTPUT, ROOT, Skipped } from './support/scenes.ts';
import { SUITE_SCENES } from './support/suite.ts';
import { type Request, type Table, toMarkdown } from './support/table.ts';

const RESULTS = join(OUTPUT, 'results.json');

/** Each page holds its tables between `<!-- NAME -->` and `<!-- /NAME -->`. */
function updateDocs(name: string, table: Table): void {
  const place = new RegExp(`(<!-- ${name} -->\\n).*?(<!-- /${name} -->)`, 's');
  const figure = table.figure ? `\n![${table.figure.caption}](benchmarks/${table.figure.file})\n` : '';
  for (const page of readdirSync(join(ROOT, 'docs')).filter((file) => file.endsWith('.md'))) {
    const path = join(ROOT, 'docs', page);
    const text = readFileSync(path, 'utf8');
    if (place.test(text))
      writeFileSync(
        path,
        text.replace(place, (_, open, close) => `${open}${toMarkdown(table)}\n${figure}${close}`),
      );
  }
}

function record(tables: Record<string, Table>): void {
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, Node ${process.versions.node}`;
  const results = existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {};
  for (const [name, table] of Object.entries(tables)) {
    results[name] = { machine, ...table };
    updateDocs(name, table);
  }
  const lines = Object.entries(results).map(([name, result]) => `  ${JSON.stringify(name)}: ${JSON.stringify(result)}`);
  writeFileSync(RESULTS, `{\n${lines.join(',\n')}\n}\n`);
}

/** All of `known` if none is named. */
function choose<Name extends string>(kind: string, named: string[] = [], known: readonly Name[]): Name[] {
  const unknown = named.find((name) => !known.includes(name as Name));
  if (unknown !== undefined) {
    console.error(`There is no ${kind} "${unknown}". Choose from ${known.join(', ')}.`);
    process.exit(2);
  }
  return named.length > 0 ? (named as Name[]) : [...known];
}

const { values, positionals } = parseArgs({
  options: {
    references: { type: 'boolean' },
    scenes: { type: 'string' },
    qualities: { type: 'string' },
    'cached-times': { type: 'boolean', default: false },
    'keep-references': { type: 'boolean', default: false },
    quick: { type: 'boolean', default: false },
    'dry-run': { type: 'boolean' },
  },
  allowPositionals: true,
});
const request: Request = {
  scenes: choose('scene', values.scenes?.split(','), SUITE_SCENES),
  qualities: choose('quality', values.qualities?.split(','), QUALITIES),
  cachedTimes: values['cached-times'],
  keepReferences: values['keep-references'],
  quick: values.quick,
  // The docs hold only whole tables, whose times come from one run.
  publish: !(values['dry-run'] || values.scenes || values.qualities || values['cached-times'] || values.quick),
};
mkdirSync(OUTPUT, { recursive: true });
for (const name of choose('experiment', positionals, Object.keys(EXPERIMENTS))) {
  console.error(`${name}:`);
  try {
    await EXPERIMENTS[name].prepare?.(request);
    if (values.references) continue;
    const tables = await EXPERIMENTS[name].run(request);
    for (const [title, table] of Object.entries(tables)) console.log(`\n${title}\n\n${toMarkdown(table)}\n`);
    if (request.publish) record(tables);
  } catch (error) {
    if (!(error instanceof Skipped)) throw error;
    console.error(`  Skipped: ${error.message}.`);
  }
}
