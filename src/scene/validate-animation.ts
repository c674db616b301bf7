import {
  type Animation,
  type AnimationNode,
  type Deformable,
  INTERPOLATIONS,
  PROPERTY_SIZES,
  type Property,
  type Rig,
  type Track,
} from './animation.ts';
import { InputError } from './errors.ts';
import type { Mesh, Scene } from './scene.ts';
import { firstProblem, isObject, numbersProblem, type Problem } from './validate-fields.ts';

const isIndex = (value: unknown, count: number): boolean =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) < count;

const floatsProblem = (name: string, values: unknown, count: number): Problem =>
  values instanceof Float32Array ? numbersProblem(name, values, count) : `${name} must be a Float32Array`;

function nodeProblem(node: AnimationNode, index: number): Problem {
  if (!isObject(node?.rest)) return 'it needs its values at rest';
  if (node.parent !== undefined && !isIndex(node.parent, index)) return 'its parent must be an earlier node';
  const sizeProblem = ([name, values]: [string, number[] | undefined]): Problem =>
    values && numbersProblem(name, values, PROPERTY_SIZES[name as Property] ?? values.length);
  return (
    (node.matrix && numbersProblem('matrix', node.matrix, 16)) ?? firstProblem(Object.entries(node.rest), sizeProblem)
  );
}

export function trackProblem(track: Track, nodeCount: number): Problem {
  if (!isIndex(track?.node, nodeCount)) return 'its node does not exist';
  const { property, interpolation, times, values } = track;
  if (!Object.hasOwn(PROPERTY_SIZES, property)) return `there is no property ${String(property)}`;
  if (!INTERPOLATIONS.includes(interpolation)) return `interpolation must be one of ${INTERPOLATIONS.join(', ')}`;
  if (!times?.length) return 'it has no times';
  const count = times.length * (interpolation === 'cubic' ? 3 : 1);
  const size = PROPERTY_SIZES[property] ?? Math.max(1, Math.floor(values?.length / count) || 1);
  return (
    floatsProblem('times', times, times.length) ??
    floatsProblem('values', values, size * count) ??
    (times.some((time, i) => time < times[i - 1]) ? 'its times must be in order' : undefined)
  );
}

function deformableProblem(deformable: Deformable, { positions: { length } }: Mesh): Problem {
  const { positions, targets, influences } = deformable;
  if (!positions || ![targets, influences].every((list) => Array.isArray(list) && list.every(isObject))) {
    return 'its deformable needs positions, targets and influences';
  }
  const vectors = [deformable, ...targets].flatMap((shape) => [shape.positions, shape.normals]);
  return (
    firstProblem(vectors, (values) => values && floatsProblem('a shape', values, length)) ??
    firstProblem(
      influences.flatMap(({ joints, weights }) => [joints, weights]),
      (values) => floatsProblem('an influence', values, (4 * length) / 3),
    )
  );
}

function rigProblem({ node, offset, skin }: Rig, nodeCount: number): Problem {
  if (skin && !(Array.isArray(skin.joints) && skin.joints.length === skin.inverseBinds?.length)) {
    return 'its skin needs a matrix for each joint';
  }
  if (![node, ...(skin?.joints ?? [])].every((index) => isIndex(index, nodeCount))) return 'its node does not exist';
  return firstProblem(
    [offset, ...(skin?.inverseBinds ?? [])],
    (matrix) => matrix && numbersProblem('a matrix', matrix, 16),
  );
}

/**
 * Refuses an animation that can't be played. The rest of the scene must have passed `validateScene`.
 * @throws InputError naming the first faulty part.
 */
export function validateAnimation(scene: Scene, animation: Animation): void {
  const check = (problem: Problem, place: string): void => {
    if (problem) throw new InputError('the scene', problem, place);
  };
  if (![animation?.nodes, animation?.tracks].every(Array.isArray)) check('it needs nodes and tracks', 'animation');
  const count = animation.nodes.length;
  for (const [i, node] of animation.nodes.entries()) check(nodeProblem(node, i), `animation node ${i}`);
  for (const [i, track] of animation.tracks.entries()) check(trackProblem(track, count), `animation track ${i}`);
  const seen = new Map<Deformable, Mesh>();
  for (const [i, { rig, mesh }] of scene.instances.entries()) {
    if (rig) check(rigProblem(rig, count), `instance ${i}`);
    if (!rig?.deformable || seen.get(rig.deformable) === mesh) continue;
    seen.set(rig.deformable, mesh);
    check(deformableProblem(rig.deformable, mesh), `instance ${i}`);
  }
  for (const { name, node } of [...scene.lights, ...scene.cameras]) {
    if (node !== undefined && !isIndex(node, count)) check('its node does not exist', JSON.stringify(name));
  }
}
