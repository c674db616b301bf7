import { InputError } from '../../scene/errors.ts';
import type { Vec3 } from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';

export interface Parameter {
  type: string;
  name: string;
  numbers: ArrayLike<number>;
  strings: string[];
  /** Whether anything has read it. */
  used?: boolean;
  /** What each of `strings` named when the statement was read: v3 may give the name away later. */
  bound?: Partial<Record<Namespace, Statement>>[];
}

export type Namespace = 'float' | 'spectrum' | 'material';

/** A directive with its arguments and parameters. The getters check what they give. */
export class Statement {
  /** The arguments in quotes: most often just the type of the thing made. */
  strings: string[] = [];
  numbers: number[] = [];
  parameters: Parameter[] = [];
  colorSpace = 'srgb';

  constructor(
    readonly directive: string,
    readonly path: string,
    readonly line: number,
  ) {}

  /** Such as "sphere", "matte" or "imagemap". */
  get type(): string {
    if (this.directive.startsWith('MakeNamed')) return this.string('type') ?? '';
    return this.strings.at(-1) ?? '';
  }

  /** Such as `Shape "sphere"`. */
  get title(): string {
    return `${this.directive.replace('MakeNamed', '')} ${quote(this.type)}`;
  }

  error(reason: string): InputError {
    return new InputError(this.path, reason, `line ${this.line}`);
  }

  /** The first of these names that is present. */
  find(...names: string[]): Parameter | undefined {
    for (const name of names) {
      const parameter = this.parameters.find((candidate) => candidate.name === name);
      if (!parameter) continue;
      parameter.used = true;
      return parameter;
    }
    return undefined;
  }

  /** A whole number of groups of `size`. The values are not checked. */
  array(parameter: Parameter, size: number): ArrayLike<number> {
    const { name, numbers, strings } = parameter;
    if (strings.length > 0) throw this.error(`${quote(name)} needs numbers, not ${quote(strings[0])}`);
    if (numbers.length % size === 0) return numbers;
    throw this.error(`${quote(name)} has ${numbers.length} numbers, which is not a multiple of ${size}`);
  }

  /** At least `count` finite numbers. */
  finite(parameter: Parameter, count: number): number[] {
    const numbers = Array.from(this.array(parameter, 1));
    const name = quote(parameter.name);
    if (numbers.length < count) throw this.error(`${name} needs ${count} numbers, but has ${numbers.length}`);
    if (!numbers.every((value) => Math.abs(value) <= LARGEST_NUMBER))
      throw this.error(`${name} is not a finite number`);
    return numbers;
  }

  number(name: string, fallback: number): number {
    const parameter = this.find(name);
    return parameter ? this.finite(parameter, 1)[0] : fallback;
  }

  point(name: string, fallback: Vec3): Vec3 {
    const parameter = this.find(name);
    return parameter ? (this.finite(parameter, 3).slice(0, 3) as Vec3) : fallback;
  }

  string(name: string): string | undefined {
    const parameter = this.find(name);
    if (parameter?.strings.length === 0) throw this.error(`${quote(name)} needs a string`);
    return parameter?.strings[0];
  }

  bool(name: string, fallback: boolean): boolean {
    const word = this.string(name)?.toLowerCase();
    if (word === undefined) return fallback;
    if (word !== 'true' && word !== 'false')
      throw this.error(`${quote(name)} must be true or false, not ${quote(word)}`);
    return word === 'true';
  }

  /** A copy in which these parameters come first. */
  overriddenBy(parameters: Parameter[]): Statement {
    const kept = this.parameters.filter(({ name }) => !parameters.some((other) => other.name === name));
    return Object.assign(new Statement(this.directive, this.path, this.line), this, {
      parameters: [...parameters, ...kept],
    });
  }
}
