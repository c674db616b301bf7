import { quote } from '../ply/bytes.ts';
import { Plugin } from './plugin.ts';
import { type Element, errorAt } from './xml.ts';

const VALUE_TAGS = /^(integer|float|boolean|string|point|vector|s?rgb|blackbody|transform|animation|alias|path)$/;
const LONGEST_CHAIN = 32;

const isPlugin = ({ tag, attributes }: Element): boolean =>
  tag === 'spectrum' ? attributes.type !== undefined : !VALUE_TAGS.test(tag);

function collectIds(element: Element, ids: Map<string, Element>): void {
  const { id, as } = element.attributes;
  if (element.tag === 'alias' && as !== undefined) {
    const original = ids.get(id ?? '');
    if (!original) throw errorAt(element, `nothing before this alias has the id ${quote(id ?? '')}`);
    ids.set(as, original);
  } else if (id !== undefined && element.tag !== 'ref') {
    if (ids.has(id)) throw errorAt(element, `the id ${quote(id)} is used twice`);
    ids.set(id, element);
  }
  for (const child of element.children) collectIds(child, ids);
}

/** Turns elements into plugins, with each <ref> replaced by what it names. The result has no loop and is shallow. */
export function linkPlugins(root: Element): Plugin {
  const ids = new Map<string, Element>();
  collectIds(root, ids);
  const linked = new Map<Element, { plugin: Plugin; height: number }>();
  const open = new Set<Element>();

  function resolve(element: Element): Element {
    if (element.tag !== 'ref') return element;
    const { id = '' } = element.attributes;
    const target = ids.get(id);
    if (!target) throw errorAt(element, `nothing has the id ${quote(id)}`);
    if (open.has(target)) throw errorAt(element, `${quote(id)} refers to itself`);
    return target;
  }

  function link(element: Element): { plugin: Plugin; height: number } {
    const known = linked.get(element);
    if (open.size + (known?.height ?? 0) > LONGEST_CHAIN) {
      throw errorAt(element, `plugins are nested more than ${LONGEST_CHAIN} deep`);
    }
    if (known) return known;
    const result = { plugin: new Plugin(element), height: 0 };
    open.add(element);
    for (const child of element.children) {
      if (child.tag === 'alias') continue;
      const target = resolve(child);
      const inner = isPlugin(target) ? link(target) : undefined;
      result.plugin.members.push({ name: child.attributes.name ?? '', element: target, plugin: inner?.plugin });
      if (inner) result.height = Math.max(result.height, inner.height + 1);
    }
    open.delete(element);
    linked.set(element, result);
    return result;
  }

  return link(root).plugin;
}
