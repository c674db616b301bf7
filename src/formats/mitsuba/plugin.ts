import type { InputError } from '../../scene/errors.ts';
import { identity, type Mat4, type Vec3 } from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { numbersOf, vectorOf } from './numbers.ts';
import { readTransform } from './transforms.ts';
import { type Element, errorAt } from './xml.ts';

/** Something inside a plugin: a plain value, or another plugin that is nested or referred to. */
export interface Member {
  /** As written; empty if it has none. */
  name: string;
  element: Element;
  plugin?: Plugin;
}

/** Makes "intIOR" of Mitsuba 0.x and "int_ior" of the later versions one name. */
const fold = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** A shape, BSDF, texture or the like, with typed access to its parameters. It notes which of them were read. */
export class Plugin {
  readonly members: Member[] = [];
  readonly tag: string;
  readonly type: string;
  private readonly read = new Set<Member>();

  constructor(readonly element: Element) {
    this.tag = element.tag;
    this.type = element.attributes.type?.toLowerCase() ?? '';
  }

  get id(): string | undefined {
    return this.element.attributes.id;
  }

  get title(): string {
    return this.type ? `${this.tag} ${quote(this.type)}` : `<${this.tag}>`;
  }

  error(reason: string): InputError {
    return errorAt(this.element, `${this.title} ${reason}`);
  }

  /** The last member under any of these names. */
  find(...names: string[]): Member | undefined {
    const wanted = names.map(fold);
    return this.take(({ name }) => wanted.includes(fold(name))).at(-1);
  }

  /** The plugins of one kind inside this one. */
  nested(tag: string): Required<Member>[] {
    return this.take(({ plugin }) => plugin?.tag === tag) as Required<Member>[];
  }

  unread(): Member[] {
    return this.members.filter((member) => !this.read.has(member));
  }

  number(name: string, fallback: number): number {
    const member = this.find(name);
    return member ? numbersOf(member.element, 'value', 1)[0] : fallback;
  }

  string(name: string): string | undefined {
    return this.find(name)?.element.attributes.value;
  }

  filename(): string {
    const filename = this.string('filename');
    if (!filename) throw this.error('needs a "filename"');
    return filename;
  }

  boolean(name: string, fallback: boolean): boolean {
    const value = this.string(name)?.trim().toLowerCase();
    if (value === undefined) return fallback;
    if (value !== 'true' && value !== 'false')
      throw this.error(`needs true or false for "${name}", not ${quote(value)}`);
    return value === 'true';
  }

  vector(name: string): Vec3 | undefined {
    const member = this.find(name);
    return member && vectorOf(member.element, 0);
  }

  transform(name = 'to_world'): Mat4 {
    const element = this.find(name)?.element;
    if (!element) return identity();
    if (element.tag !== 'transform' && element.tag !== 'animation')
      throw this.error(`needs a <transform> for "${name}"`);
    return readTransform(element);
  }

  private take(matches: (member: Member) => boolean): Member[] {
    const found = this.members.filter(matches);
    for (const member of found) this.read.add(member);
    return found;
  }
}
