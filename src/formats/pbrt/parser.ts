import { quote } from '../ply/bytes.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { type Parameter, Statement } from './statement.ts';
import type { Tokenizer } from './tokenizer.ts';

interface Syntax {
  numbers?: number;
  strings?: number;
  parameters?: boolean;
}

const syntaxOf = (directives: string, syntax: Syntax): [string, Syntax][] =>
  directives.split(' ').map((directive) => [directive, syntax]);

const GRAMMAR = new Map([
  ...syntaxOf('WorldBegin WorldEnd AttributeBegin AttributeEnd TransformBegin TransformEnd', {}),
  ...syntaxOf('ObjectEnd Identity ReverseOrientation', {}),
  ...syntaxOf('TransformTimes', { numbers: 2 }),
  ...syntaxOf('Translate Scale', { numbers: 3 }),
  ...syntaxOf('Rotate', { numbers: 4 }),
  ...syntaxOf('LookAt', { numbers: 9 }),
  ...syntaxOf('Transform ConcatTransform', { numbers: 16 }),
  ...syntaxOf('Include Import CoordinateSystem CoordSysTransform ActiveTransform ColorSpace', { strings: 1 }),
  ...syntaxOf('ObjectBegin ObjectInstance NamedMaterial MediumInterface', { strings: 1 }),
  ...syntaxOf('Camera Film Sampler Integrator PixelFilter Accelerator Attribute', { strings: 1, parameters: true }),
  ...syntaxOf('Renderer SurfaceIntegrator VolumeIntegrator Volume', { strings: 1, parameters: true }),
  ...syntaxOf('Shape LightSource AreaLightSource', { strings: 1, parameters: true }),
  ...syntaxOf('Material MakeNamedMaterial MakeNamedMedium', { strings: 1, parameters: true }),
  ...syntaxOf('Texture', { strings: 3, parameters: true }),
  ...syntaxOf('Option', { parameters: true }),
]);

const MAX_PARAMETERS = 256;

function readArguments(tokens: Tokenizer, statement: Statement, { numbers = 0, strings = 0 }: Syntax): void {
  const { directive } = statement;
  const bracketed = numbers > 0 && tokens.is('open');
  if (bracketed) tokens.advance();
  for (; statement.numbers.length < numbers; tokens.advance()) {
    if (!tokens.is('number') || !(Math.abs(tokens.number) <= LARGEST_NUMBER)) {
      throw tokens.error(`${directive} needs ${numbers} finite numbers, but found ${tokens.describe()}`);
    }
    statement.numbers.push(tokens.number);
  }
  if (bracketed) readClose(tokens, directive);
  for (; statement.strings.length < strings; tokens.advance()) {
    if (!tokens.is(directive === 'ActiveTransform' ? 'word' : 'string')) {
      throw tokens.error(`${directive} needs a name in quotes, but found ${tokens.describe()}`);
    }
    statement.strings.push(tokens.text);
  }
  if (directive === 'MediumInterface' && tokens.is('string')) {
    statement.strings.push(tokens.text);
    tokens.advance();
  }
}

function readClose(tokens: Tokenizer, owner: string): void {
  if (!tokens.is('close')) throw tokens.error(`expected "]" to end ${quote(owner)}, but found ${tokens.describe()}`);
  tokens.advance();
}

const isText = (tokens: Tokenizer): boolean =>
  tokens.is('string') || (tokens.is('word') && /^(true|false)$/i.test(tokens.text));

function readParameter(tokens: Tokenizer): Parameter {
  const [type, name, extra] = tokens.text.trim().split(/\s+/);
  if (!name || extra) throw tokens.error(`expected a parameter such as "float radius", but found ${tokens.describe()}`);
  const parameter: Parameter = { type, name, numbers: [], strings: [] };
  tokens.advance();
  if (tokens.is('open')) {
    tokens.advance();
    if (tokens.is('number')) parameter.numbers = tokens.readNumbers();
    else for (; isText(tokens); tokens.advance()) parameter.strings.push(tokens.text);
    readClose(tokens, name);
    return parameter;
  }
  if (tokens.is('number')) parameter.numbers = [tokens.number];
  else if (isText(tokens)) parameter.strings.push(tokens.text);
  else throw tokens.error(`${quote(name)} needs a value, but found ${tokens.describe()}`);
  tokens.advance();
  return parameter;
}

/** The next statement, or undefined at the end of the file. */
export function readStatement(tokens: Tokenizer): Statement | undefined {
  if (tokens.is('end')) return undefined;
  const syntax = tokens.is('word') ? GRAMMAR.get(tokens.text) : undefined;
  if (!syntax) throw tokens.error(`expected a pbrt directive, but found ${tokens.describe()}`);
  const statement = new Statement(tokens.text, tokens.path, tokens.line);
  tokens.advance();
  readArguments(tokens, statement, syntax);
  while (syntax.parameters && tokens.is('string')) {
    if (statement.parameters.push(readParameter(tokens)) > MAX_PARAMETERS) {
      throw statement.error(`${statement.directive} has more than ${MAX_PARAMETERS} parameters`);
    }
  }
  return statement;
}
