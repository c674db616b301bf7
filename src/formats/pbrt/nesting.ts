import { type Build, lookUp } from './description.ts';
import type { Namespace, Statement } from './statement.ts';

const MAX_NESTING = 64;

/**
 * Refuses a texture or a mixed material that is made from itself, or from too long a chain of others.
 * @param namespaces Where its inputs are looked up.
 * @param heights The longest chain under each definition checked so far.
 */
export function checkNesting(
  build: Build,
  definition: Statement,
  namespaces: Namespace[],
  heights: Map<Statement, number>,
  depth = 0,
): number {
  let height = heights.get(definition);
  if (depth + (height ?? 0) > MAX_NESTING) {
    throw definition.error(`${definition.title} is made from itself, or nests more than ${MAX_NESTING} deep`);
  }
  if (height !== undefined) return height;
  height = 0;
  for (const parameter of definition.parameters) {
    if ((parameter.type === 'texture') === namespaces.includes('material')) continue;
    for (let index = 0; index < (parameter.bound?.length ?? 0); index++) {
      // A float and a spectrum texture may share a name, and either may be meant.
      for (const order of [namespaces, namespaces.toReversed()]) {
        const input = lookUp(build, order, parameter, index);
        if (input) height = Math.max(height, 1 + checkNesting(build, input, namespaces, heights, depth + 1));
      }
    }
  }
  heights.set(definition, height);
  return height;
}
