import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { quote } from '../ply/bytes.ts';
import { decodeText, printable } from '../text.ts';

interface Source {
  path: string;
  text: string;
}

/** An XML element after includes and `$` parameters are filled in. */
export interface Element {
  /** In lower case. */
  tag: string;
  attributes: Partial<Record<string, string>>;
  children: Element[];
  source: Source;
  offset: number;
}

/** Totals for a scene, in which a file counts each time that it is included. */
export const XML_LIMITS = { characters: 128 * 1024 ** 2, tags: 4_000_000, includes: 10_000 };
const DEEPEST = 64;
const LONGEST_PARAMETER_NAME = 64;

function errorIn({ path, text }: Source, offset: number, reason: string): InputError {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return new InputError(path, reason, `line ${line}`);
}

export const errorAt = (element: Element, reason: string): InputError =>
  errorIn(element.source, element.offset, reason);

/** Mitsuba accepts "--" in a comment and text before the declaration, which XML forbids. Offsets are kept. */
const blankComments = (text: string): string =>
  text.replace(/<!--.*?(?:-->|$)|<\?xml\s.*?(?:\?>|$)/gs, (comment) => ' '.repeat(comment.length));

function parseRoot(source: Source): XmlElement {
  const text = blankComments(source.text);
  const entity = text.indexOf('<!ENTITY');
  if (entity >= 0) throw errorIn(source, entity, 'XML entities are not expanded; use <default> and $name');
  try {
    return parseXml(text, { includeOffsets: true }).root as XmlElement;
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(source.path, 'its elements are nested too deeply');
    if (!(error instanceof XmlError)) throw error;
    const reason = printable(error.message.split(' (line ')[0].slice(0, 200));
    throw errorIn(source, error.pos, `the XML is damaged or cut short: ${reason}`);
  }
}

class Reader {
  private readonly defaults = new Map<string, string>();
  private readonly left = { ...XML_LIMITS };
  /** The files being read, outermost first. */
  private readonly open: string[] = [];

  constructor(private readonly context: LoadContext) {}

  async readFile(file: SourceFile, depth: number): Promise<Element> {
    this.spend('characters', file.bytes.length, file.path);
    const source = { path: file.path, text: decodeText(file) };
    for (let at = source.text.indexOf('<'); at >= 0; at = source.text.indexOf('<', at + 1)) {
      this.spend('tags', 1, file.path);
    }
    this.open.push(file.path);
    const root = await this.readElement(parseRoot(source), source, depth);
    this.open.pop();
    return root;
  }

  private spend(what: keyof typeof XML_LIMITS, amount: number, path: string): void {
    this.left[what] -= amount;
    if (this.left[what] < 0) throw new InputError(path, `the scene passes the limit of ${XML_LIMITS[what]} ${what}`);
  }

  /** The longest name with a default wins. One with none stays as written, and matters only if its value is read. */
  private substitute(value: string, path: string): string {
    return value.replace(/\$(\w+)/g, (whole, word: string) => {
      for (let size = Math.min(word.length, LONGEST_PARAMETER_NAME); size > 0; size--) {
        const replacement = this.defaults.get(word.slice(0, size));
        if (replacement === undefined) continue;
        this.spend('characters', replacement.length, path);
        return replacement + word.slice(size);
      }
      return whole;
    });
  }

  private async readElement(node: XmlElement, source: Source, depth: number): Promise<Element> {
    const { attributes } = node;
    const element: Element = { tag: node.name.toLowerCase(), attributes, children: [], source, offset: node.start };
    if (depth > DEEPEST) throw errorAt(element, 'its elements are nested too deeply');
    for (const key in attributes) attributes[key] = this.substitute(attributes[key], source.path);
    for (const childNode of node.children) {
      if (!(childNode instanceof XmlElement)) continue;
      const child = await this.readElement(childNode, source, depth + 1);
      const { name = '', value = '' } = child.attributes;
      if (child.tag === 'include') for (const part of await this.include(child, depth)) element.children.push(part);
      else if (child.tag !== 'default') element.children.push(child);
      else if (!this.defaults.has(name)) this.defaults.set(name, value);
    }
    return element;
  }

  private async include(element: Element, depth: number): Promise<Element[]> {
    const { filename } = element.attributes;
    if (!filename) throw errorAt(element, '<include> needs a "filename"');
    this.spend('includes', 1, element.source.path);
    if (this.open.length > LIMITS.includeDepth) {
      throw errorAt(element, `includes are nested more than ${LIMITS.includeDepth} deep`);
    }
    const file = await this.context.read(filename, this.open[0], 'include');
    if (!file) return [];
    if (this.open.includes(file.path)) throw errorAt(element, `${quote(filename)} includes itself`);
    const root = await this.readFile(file, depth);
    return root.tag === 'scene' ? root.children : [root];
  }
}

/** Reads a scene's XML with all that it includes. */
export function readXml(file: SourceFile, context: LoadContext): Promise<Element> {
  return new Reader(context).readFile(file, 0);
}
