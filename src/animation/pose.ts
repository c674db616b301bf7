// A scene at one moment of its animation.
import type { Animation, Deformable, Properties, Rig } from '../scene/animation.ts';
import { InputError } from '../scene/errors.ts';
import { column, compose, identity, type Mat4, multiply, type Rgb, rigidPart, scale } from '../scene/math.ts';
import { normalizeAll } from '../scene/mesh-tools.ts';
import type { Camera, Instance, Light, Mesh, Scene } from '../scene/scene.ts';
import { applySkin, type Pose, poseOfJoints } from '../scene/skinning.ts';
import { sampleTrack } from './tracks.ts';

export interface NodeState extends Properties {
  world: Mat4;
}

/** A spline may overshoot what a lens can do. */
const FOV_RANGE = [1e-6, 179.9];

const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

export function nodesAt({ nodes, tracks }: Animation, seconds: number): NodeState[] {
  const states = nodes.map(({ rest }): NodeState => ({ ...rest, world: [] }));
  for (const track of tracks) states[track.node][track.property] = sampleTrack(track, seconds);
  for (const [i, { parent, matrix }] of nodes.entries()) {
    const { translation = [0, 0, 0], rotation = [0, 0, 0, 1], scale: factors = [1, 1, 1] } = states[i];
    const local = matrix ?? compose(translation, rotation, factors);
    states[i].world = parent === undefined ? local : multiply(states[parent].world, local);
  }
  return states;
}

export function poseCamera(camera: Camera, states: NodeState[]): Camera {
  if (camera.node === undefined) return camera;
  const { world, fov: [fov] = [camera.fov] } = states[camera.node];
  const widest = camera.projection === 'perspective' ? FOV_RANGE[1] : Infinity;
  return { ...camera, transform: rigidPart(world), fov: clamp(Math.abs(fov), FOV_RANGE[0], widest) };
}

function poseLight(light: Light, states: NodeState[]): Light {
  if (light.node === undefined) return light;
  const state = states[light.node];
  const own = light.type === 'directional' ? light.irradiance : light.intensity;
  const { color = own, intensity = [1], world } = state;
  const strength = color.map((part) => clamp(part * intensity[0], 0, 1e30)) as Rgb;
  const [position, direction] = [column(world, 3), scale(column(rigidPart(world), 2), -1)];
  if (light.type === 'directional') return { ...light, direction, irradiance: strength };
  const turned = light.profile && { profile: { ...light.profile, transform: rigidPart(world) } };
  if (light.type === 'point') return { ...light, ...turned, position, intensity: strength };
  const outerAngle = clamp(state.outerAngle?.[0] ?? light.outerAngle, 0, 180);
  const innerAngle = clamp(state.innerAngle?.[0] ?? light.innerAngle, 0, outerAngle);
  return { ...light, ...turned, position, direction, intensity: strength, innerAngle, outerAngle };
}

function deform({ name, mesh }: Instance, source: Deformable, weights: number[], pose: Pose | undefined): Mesh {
  const shape = {
    positions: source.positions.slice(),
    normals: mesh.normals && (source.normals ?? mesh.normals).slice(),
  };
  for (const [index, target] of source.targets.entries()) {
    for (const part of ['positions', 'normals'] as const) {
      const [values, offsets, weight] = [shape[part], target[part], weights[index]];
      if (values && offsets && weight) for (let i = 0; i < values.length; i++) values[i] += weight * offsets[i];
    }
  }
  if (pose) {
    applySkin(shape, source.influences, pose, (reason) => {
      throw new InputError('the scene', reason, `instance ${JSON.stringify(name)}`);
    });
  }
  if (shape.normals) normalizeAll(shape.normals);
  return { ...mesh, ...shape };
}

function poseInstances(instances: Instance[], states: NodeState[]): Instance[] {
  let earlier: { rig: Rig; mesh: Mesh } | undefined;
  return instances.map((instance) => {
    const { rig } = instance;
    if (!rig) return instance;
    const { node, offset = identity(), deformable, skin } = rig;
    const { world, weights = [] } = states[node];
    const pose =
      skin && poseOfJoints(skin.joints.map((joint, i) => multiply(states[joint].world, skin.inverseBinds[i])));
    const transform = multiply(pose?.frame ?? world, offset);
    if (!deformable) return { ...instance, transform };
    // A node's copies follow one another, and share their shape.
    if (earlier?.rig.deformable !== deformable || earlier.rig.node !== node || earlier.rig.skin !== skin) {
      earlier = { rig, mesh: deform(instance, deformable, weights, pose) };
    }
    const { positions, normals } = earlier.mesh;
    return { ...instance, transform, mesh: { ...instance.mesh, positions, normals } };
  });
}

/**
 * The scene at a time in seconds, for a still. What does not move is shared with `scene`, which is not changed.
 *
 * @example
 * const { image } = await render(poseScene(scene, 1.5));
 */
export function poseScene(scene: Scene, seconds: number): Scene {
  if (!scene.animation) return scene;
  const states = nodesAt(scene.animation, seconds);
  return {
    ...scene,
    instances: poseInstances(scene.instances, states),
    lights: scene.lights.map((light) => poseLight(light, states)),
    cameras: scene.cameras.map((camera) => poseCamera(camera, states)),
  };
}
