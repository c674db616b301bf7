import type { Texture, TextureMap } from '../../scene/material.ts';
import { hasAlpha } from '../baker.ts';
import { quote } from '../ply/bytes.ts';
import { grey, LUMINANCE, readColor } from './colors.ts';
import { type Build, lookUp } from './description.ts';
import { checkNesting } from './nesting.ts';
import type { Statement } from './statement.ts';
import { warnOfUnused } from './unused.ts';
import { combine, constant, mixValues, multiplyValues, toNumber, type Value } from './values.ts';

/** Rough means of the patterns that are not evaluated. */
const PATTERN_MEANS = new Map([
  ['fbm', 0],
  ['windy', 0],
  ['wrinkled', 0.5],
  ['marble', 0.5],
]);

/** The others have a warning already. */
const EXACT_TYPES = ['constant', 'imagemap', 'scale', 'mix', 'checkerboard'];

function createChecker(): Texture {
  const side = 64;
  const data = new Uint8Array(4 * side * side).fill(255);
  for (let texel = 0; texel < side * side; texel++) {
    // pbrt's first square is at the bottom left.
    if (texel % side < side / 2 === texel >= (side * side) / 2) data.fill(0, 4 * texel, 4 * texel + 3);
  }
  return { name: 'checkerboard', width: side, height: side, data, srgb: false };
}

/** Reduces pbrt's graphs of textures to one factor and one map each. Images are read when first asked for. */
export class Textures {
  private readonly values = new Map<Statement, Promise<Value | undefined>>();
  private readonly heights = new Map<Statement, number>();

  constructor(private readonly build: Build) {}

  /** A parameter that is a constant or a texture; undefined if it is absent or its image can't be read. */
  async optional(statement: Statement, names: string[], kind: 'float' | 'spectrum'): Promise<Value | undefined> {
    const { build } = this;
    const parameter = statement.find(...names);
    if (!parameter) return undefined;
    let value: Value | undefined;
    if (parameter.type === 'texture') {
      const other = kind === 'float' ? 'spectrum' : 'float';
      const texture = lookUp(build, [kind, other], parameter);
      if (texture) value = await this.evaluate(texture);
      else build.warn(statement, `uses the texture ${quote(parameter.strings[0] ?? '')}, which is not defined`);
    } else {
      const factor = readColor(build, statement, parameter, false);
      value = factor && { factor };
    }
    return value && kind === 'float' ? toNumber(build, value) : value;
  }

  async color(statement: Statement, name: string, fallback: number): Promise<Value> {
    return (await this.optional(statement, [name], 'spectrum')) ?? constant(fallback);
  }

  async number(statement: Statement, name: string, fallback: number): Promise<Value> {
    return (await this.optional(statement, [name], 'float')) ?? constant(fallback);
  }

  private evaluate(texture: Statement): Promise<Value | undefined> {
    let value = this.values.get(texture);
    if (!value) {
      checkNesting(this.build, texture, ['float', 'spectrum'], this.heights);
      value = this.create(texture).then((made) => {
        if (made && EXACT_TYPES.includes(texture.type)) warnOfUnused(this.build, texture);
        return made;
      });
      this.values.set(texture, value);
    }
    return value;
  }

  private async create(texture: Statement): Promise<Value | undefined> {
    const { build } = this;
    const kind = texture.strings[1] === 'float' ? 'float' : 'spectrum';
    // An input that fails takes the whole texture with it, so that the material falls back on its own default.
    const input = async (fallback: number, ...names: string[]): Promise<Value | undefined> =>
      texture.find(...names) ? this.optional(texture, names, kind) : constant(fallback);
    switch (texture.type) {
      case 'constant':
        return input(1, 'value');
      case 'imagemap':
        return this.readImage(texture, kind);
      case 'scale': {
        const [a, b] = await Promise.all([input(1, 'tex', 'tex1'), input(1, 'scale', 'tex2')]);
        return a && b && multiplyValues(build, a, b);
      }
      case 'directionmix':
      case 'mix': {
        if (texture.type !== 'mix') build.warn(texture, 'is replaced by an even mix');
        const [a, b, amount] = await Promise.all([
          input(0, 'tex1'),
          input(1, 'tex2'),
          this.number(texture, 'amount', 0.5),
        ]);
        return a && b ? mixValues(build, a, b, amount) : (a ?? b);
      }
      case 'checkerboard': {
        const [a, b] = await Promise.all([input(1, 'tex1'), input(0, 'tex2')]);
        const solid = texture.number('dimension', 2) !== 2;
        if (solid) build.warn(texture, 'in three dimensions is replaced by its mean');
        const map = solid
          ? undefined
          : { texture: createChecker(), transform: this.readMapping(texture, 2), nearest: true };
        return a && b && mixValues(build, a, b, map ? { factor: grey(1), map } : constant(0.5));
      }
      case 'dots':
        build.warn(texture, 'is replaced by its background');
        return input(0, 'outside');
      default: {
        const mean = PATTERN_MEANS.get(texture.type);
        build.warn(texture, 'is not supported, and is replaced by a constant');
        return mean === undefined ? undefined : constant(mean);
      }
    }
  }

  /** pbrt's scale and shift act on a v that grows upward. `period` is how many of its units one image spans. */
  private readMapping(texture: Statement, period: number): TextureMap['transform'] {
    const mapping = texture.string('mapping') ?? 'uv';
    if (mapping !== 'uv') this.build.warn(texture, `follows the UVs: ${quote(mapping)} mapping is not supported`);
    const [su, sv] = ['uscale', 'vscale'].map((name) => texture.number(name, 1) / period);
    const [du, dv] = ['udelta', 'vdelta'].map((name) => texture.number(name, 0) / period);
    return su === 1 && sv === 1 && du === 0 && dv === 0 ? undefined : [su, 0, 0, sv, du, 1 - sv - dv];
  }

  private async readImage(statement: Statement, kind: 'float' | 'spectrum'): Promise<Value | undefined> {
    const { build } = this;
    const filename = statement.string('filename');
    if (!filename) throw statement.error('an "imagemap" texture needs a "filename"');
    const floating = /\.(exr|pfm|hdr)$/i.test(filename);
    const gamma = statement.find('gamma');
    if (gamma && gamma.type !== 'bool') build.warn(statement, 'ignores a "gamma" that is not true or false');
    const gammaFlag = gamma?.type === 'bool' ? statement.bool('gamma', true) : true;
    const encoding = statement.string('encoding') ?? (gammaFlag ? 'sRGB' : 'linear');
    const exponent = encoding.startsWith('gamma') ? Number(encoding.slice(5)) : 1;
    if (!/^(srgb|linear|gamma.*)$/i.test(encoding) || !(exponent > 0)) {
      throw statement.error(`${quote(encoding)} is not an encoding: use "sRGB", "linear" or "gamma 2.2"`);
    }
    const wrapName = statement.string('wrap') ?? 'repeat';
    const wrap = wrapName === 'repeat' ? undefined : 'clamp';
    if (wrap && wrapName !== wrap) build.warn(statement, `clamps at its edges in place of ${quote(wrapName)}`);
    const transform = this.readMapping(statement, 1);
    const texture = await build.context.readTexture(filename, build.path, !floating && /^srgb$/i.test(encoding));
    if (!texture) return undefined;

    const map: TextureMap = {
      texture,
      transform,
      wrapU: wrap,
      wrapV: wrap,
      nearest: statement.string('filter') === 'point',
    };
    if (kind === 'float' && build.version === 4 && hasAlpha(texture)) map.channel = 3;
    let value: Value = { factor: grey(1), map };
    if (exponent !== 1 && !floating && map.channel !== 3) value = combine(build, [value], (x) => x ** exponent);
    if (kind === 'float') value = toNumber(build, value, build.version === 3 ? LUMINANCE : undefined);
    value = multiplyValues(build, value, constant(statement.number('scale', 1)));
    return statement.bool('invert', false) ? combine(build, [value], (x) => Math.max(0, 1 - x)) : value;
  }
}
