import { pause } from '../../pace.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { quote } from '../ply/bytes.ts';
import { isNamedSpectrum } from './colors.ts';
import { readStatement } from './parser.ts';
import { Statement } from './statement.ts';
import { Tokenizer } from './tokenizer.ts';

/** Files that each include the next one twice multiply without any loop, so repeats have a budget. */
const MAX_REPEATED_BYTES = 64 * 1024 ** 2;
const LEAST_BYTES_CHARGED = 256;

/** Visits every statement in order, through Include and Import, with spectrum files read into their parameters. */
export async function walkStatements(
  root: SourceFile,
  context: LoadContext,
  visit: (statement: Statement) => void,
): Promise<void> {
  const seen = new Set<string>();
  const repeated = new Map<string, SourceFile | undefined>();
  const spectra = new Map<string, ArrayLike<number> | undefined>();
  let repeatedBytes = 0;

  async function open(statement: Statement, chain: string[]): Promise<SourceFile | undefined> {
    const [reference] = statement.strings;
    // pbrt looks for every file beside the main one, whichever file names it.
    const file = repeated.has(reference)
      ? repeated.get(reference)
      : await context.read(reference, root.path, 'include');
    if (!file || seen.has(file.path)) {
      repeated.set(reference, file);
      repeatedBytes += Math.max(LEAST_BYTES_CHARGED, file?.bytes.length ?? 0);
    }
    if (file && chain.includes(file.path)) throw statement.error(`the includes form a loop at ${quote(reference)}`);
    if (chain.length > LIMITS.includeDepth)
      throw statement.error(`includes nest more than ${LIMITS.includeDepth} deep`);
    if (repeatedBytes > MAX_REPEATED_BYTES) {
      throw statement.error('the same files are included too many times: use ObjectBegin and ObjectInstance');
    }
    if (file) seen.add(file.path);
    return file;
  }

  async function readSpectrum(reference: string): Promise<ArrayLike<number> | undefined> {
    const file = await context.read(reference, root.path, 'spectrum');
    if (!file) return undefined;
    const tokens = new Tokenizer(file);
    const pairs = tokens.readNumbers();
    if (!tokens.is('end')) throw tokens.error(`a spectrum holds only numbers, but this has ${tokens.describe()}`);
    return pairs;
  }

  async function walk(file: SourceFile, chain: string[]): Promise<void> {
    const tokens = new Tokenizer(file);
    for (let statement = readStatement(tokens); statement; statement = readStatement(tokens)) {
      await pause(context.signal);
      for (const parameter of statement.parameters) {
        const [name] = parameter.strings;
        if (parameter.type !== 'spectrum' || name === undefined || isNamedSpectrum(name)) continue;
        if (!spectra.has(name)) spectra.set(name, await readSpectrum(name));
        if (spectra.get(name)) Object.assign(parameter, { numbers: spectra.get(name), strings: [] });
      }
      if (statement.directive !== 'Include' && statement.directive !== 'Import') {
        visit(statement);
        continue;
      }
      const included = await open(statement, chain);
      if (!included) continue;
      // What an imported file does to the graphics state ends with that file.
      const scoped = statement.directive === 'Import';
      if (scoped) visit(new Statement('AttributeBegin', statement.path, statement.line));
      await walk(included, [...chain, included.path]);
      if (scoped) visit(new Statement('AttributeEnd', statement.path, statement.line));
    }
  }

  await walk(root, [root.path]);
}
