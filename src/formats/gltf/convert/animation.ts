import type { Accessor, AnimationChannel, Node, Root } from '@gltf-transform/core';
import type { Light } from '@gltf-transform/extensions';
import {
  type Animation,
  type AnimationNode,
  PLACING,
  type Properties,
  type Property,
  type Track,
} from '../../../scene/animation.ts';
import type { Mat4 } from '../../../scene/math.ts';
import { trackProblem } from '../../../scene/validate-animation.ts';
import { quote, type Report } from '../report.ts';
import { readFloats } from './attributes.ts';
import { listNodes, weightsOf } from './placement.ts';

export interface Played {
  animation: Animation;
  /** Each node's place in the animation. */
  numbers: Map<Node, number>;
}

const INTERPOLATIONS = { STEP: 'step', LINEAR: 'linear', CUBICSPLINE: 'cubic' } as const;
const DEGREES = 180 / Math.PI;

/** From glTF's units to the scene's. */
function unitOf(node: Node, property: Property): number {
  if (property === 'fov') return node.getCamera()?.getType() === 'orthographic' ? 2 : DEGREES;
  return property === 'innerAngle' || property === 'outerAngle' ? DEGREES : 1;
}

function restOf(node: Node): Properties {
  const lamp = node.getExtension<Light>('KHR_lights_punctual');
  return {
    translation: [...node.getTranslation()],
    rotation: [...node.getRotation()],
    scale: [...node.getScale()],
    weights: [...weightsOf(node)],
    ...(lamp && { color: [...lamp.getColor()], intensity: [lamp.getIntensity()] }),
  };
}

/** Many channels share their accessors, so each is read once for each unit. */
function createNumberReader(): (accessor: Accessor, unit: number) => Float32Array {
  const known = new Map<Accessor, Map<number, Float32Array>>();
  return (accessor, unit) => {
    const byUnit = known.get(accessor) ?? new Map<number, Float32Array>();
    const values =
      byUnit.get(unit) ?? readFloats(accessor, accessor.getElementSize(), accessor.getCount()).map((n) => n * unit);
    known.set(accessor, byUnit.set(unit, values));
    return values;
  };
}

function readTracks(channels: AnimationChannel[], numbers: Map<Node, number>, report: Report): Track[] {
  const read = createNumberReader();
  const tracks = new Map<string, Track>();
  for (const channel of channels) {
    const [target, sampler] = [channel.getTargetNode(), channel.getSampler()];
    const [input, output] = [sampler?.getInput(), sampler?.getOutput()];
    if (!target || !sampler || !input || !output) continue;
    const [node, property] = [numbers.get(target) as number, channel.getTargetPath() as Property];
    if (tracks.has(`${node} ${property}`)) continue;
    const interpolation = INTERPOLATIONS[sampler.getInterpolation()];
    const track = {
      node,
      property,
      interpolation,
      times: read(input, 1),
      values: read(output, unitOf(target, property)),
    };
    const problem = trackProblem(track, numbers.size);
    if (problem) report.warn(`the ${property} of node ${quote(target.getName())} is not animated: ${problem}`);
    else tracks.set(`${node} ${property}`, track);
  }
  return [...tracks.values()];
}

/** All of a file's animations as one. Where several drive the same property, the first has it. */
export function readAnimation(root: Root, matrices: ReadonlyMap<Node, Mat4>, report: Report): Played | undefined {
  const channels = root.listAnimations().flatMap((animation) => animation.listChannels());
  if (channels.length === 0) return undefined;
  const all = root.listNodes();
  const parents = new Map(all.flatMap((node) => node.listChildren().map((child) => [child, node] as const)));
  const ordered = listNodes(all.filter((node) => !parents.has(node))).map(({ node }) => node);
  const numbers = new Map(ordered.map((node, index) => [node, index]));
  const tracks = readTracks(channels, numbers, report);
  const nodes = ordered.map((node): AnimationNode => {
    const [parent, matrix] = [parents.get(node), matrices.get(node)];
    const rest = restOf(node);
    // A matrix that flattens an axis has no rotation to fall back on.
    if (matrix && !rest.rotation?.every(Number.isFinite)) rest.rotation = [0, 0, 0, 1];
    return { ...(parent && { parent: numbers.get(parent) }), ...(matrix && { matrix }), rest };
  });
  for (const { node, property } of tracks) if (PLACING.includes(property)) delete nodes[node].matrix;
  return tracks.length > 0 ? { animation: { nodes, tracks }, numbers } : undefined;
}
