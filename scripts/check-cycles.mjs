// Fails if the folders of src/ import each other in a cycle. Types, lazy imports and "#" imports all count.
// Usage: node scripts/check-cycles.mjs [PACKAGE_FOLDER]
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = process.argv[2] ?? join(dirname(fileURLToPath(import.meta.url)), '..');
const source = join(root, 'src');
const { imports = {} } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** A file at the top of src/ counts as a folder of its own. */
const folderOf = (path) => relative(source, path).split(sep)[0];
const leavesOf = (target = []) => (typeof target === 'string' ? [target] : Object.values(target).flatMap(leavesOf));

function targetsOf(file, specifier) {
  if (specifier.startsWith('.')) return [join(dirname(file), specifier)];
  return leavesOf(imports[specifier]).map((target) => join(root, target));
}

/** For each folder, the folders that it imports, each with one import as the evidence. */
function readGraph() {
  const graph = new Map();
  const names = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const file of names.sort().map((name) => join(source, name))) {
    const edges = graph.get(folderOf(file)) ?? new Map();
    graph.set(folderOf(file), edges);
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      for (const folder of targetsOf(file, fileName).map(folderOf)) {
        if (folder !== folderOf(file)) edges.set(folder, `${relative(root, file)} imports ${fileName}`);
      }
    }
  }
  return graph;
}

/** The imports along the shortest way from a folder back to itself. */
function cycleThrough(graph, start) {
  const ways = new Map([[start, []]]);
  for (const [folder, way] of ways) {
    for (const [next, evidence] of graph.get(folder) ?? []) {
      if (next === start) return [...way, evidence];
      if (!ways.has(next)) ways.set(next, [...way, evidence]);
    }
  }
  return undefined;
}

const graph = readGraph();
const cycles = [...graph.keys()].map((folder) => cycleThrough(graph, folder)).filter(Boolean);
const [shortest] = cycles.sort((a, b) => a.length - b.length);
if (shortest) {
  console.error(`${cycles.length} folders of src/ are in import cycles. The shortest:\n  ${shortest.join('\n  ')}`);
  process.exit(1);
}
