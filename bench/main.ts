// npm run bench [-- [--references] EXPERIMENT...]
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { EXPERIMENTS } from './experiments/index.ts';
import { OUTPUT, ROOT, Skipped } from './support/scenes.ts';
import { type Table, toMarkdown } from './support/table.ts';

const RESULTS = join(OUTPUT, 'results.json');

/** Each page holds its tables between `<!-- NAME -->` and `<!-- /NAME -->`. */
function updateDocs(name: string, table: Table): void {
  const place = new RegExp(`(<!-- ${name} -->\\n).*?(<!-- /${name} -->)`, 's');
  for (const page of readdirSync(join(ROOT, 'docs')).filter((file) => file.endsWith('.md'))) {
    const path = join(ROOT, 'docs', page);
    const text = readFileSync(path, 'utf8');
    if (place.test(text))
      writeFileSync(
        path,
        text.replace(place, (_, open, close) => `${open}${toMarkdown(table)}\n${close}`),
      );
  }
}

function record(tables: Record<string, Table>): void {
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, Node ${process.versions.node}`;
  const results = existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {};
  for (const [name, table] of Object.entries(tables)) {
    results[name] = { machine, ...table };
    console.log(`\n${name}\n\n${toMarkdown(table)}\n`);
    updateDocs(name, table);
  }
  const lines = Object.entries(results).map(([name, result]) => `  ${JSON.stringify(name)}: ${JSON.stringify(result)}`);
  writeFileSync(RESULTS, `{\n${lines.join(',\n')}\n}\n`);
}

const { values, positionals } = parseArgs({ options: { references: { type: 'boolean' } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(EXPERIMENTS, name));
if (unknown) {
  console.error(`There is no experiment "${unknown}". Choose from ${Object.keys(EXPERIMENTS).join(', ')}.`);
  process.exit(2);
}
mkdirSync(OUTPUT, { recursive: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(EXPERIMENTS)) {
  console.error(`${name}:`);
  try {
    await EXPERIMENTS[name].prepare?.();
    if (!values.references) record(await EXPERIMENTS[name].run());
  } catch (error) {
    if (!(error instanceof Skipped)) throw error;
    console.error(`  Skipped: ${error.message}.`);
  }
}
