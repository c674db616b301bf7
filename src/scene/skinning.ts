import {
  identity,
  invert,
  type Mat4,
  multiply,
  normalize,
  normalMatrix,
  transformPoint,
  transformVector,
  type Vec3,
} from './math.ts';

export interface Pose {
  /** Takes the place of the node's transform, which glTF ignores for skinned meshes. */
  frame: Mat4;
  /** From the bind pose to `frame`. */
  joints: Mat4[];
}

/** Four joints and their weights for each vertex. */
export interface Influences {
  joints: Float32Array;
  weights: Float32Array;
}

/**
 * Poses relative to the first joint, so that a far or mirrored skeleton keeps its precision and its front side.
 * @param joints From the bind pose to the world.
 */
export function poseOfJoints(joints: Mat4[]): Pose {
  const toFrame = joints.length > 0 ? invert(joints[0]) : undefined;
  return toFrame
    ? { frame: joints[0], joints: joints.map((joint) => multiply(toFrame, joint)) }
    : { frame: identity(), joints };
}

/** Linear blend skinning, in place. A vertex with no weight stays put; one with an unknown joint is refused. */
export function applySkin(
  { positions, normals }: { positions: Float32Array; normals?: Float32Array },
  sets: Influences[],
  pose: Pose,
  refuse: (reason: string) => never,
): void {
  const blend = identity();
  for (let vertex = 0; vertex < positions.length / 3; vertex++) {
    blend.fill(0);
    let total = 0;
    for (const { joints, weights } of sets) {
      for (let slot = 4 * vertex; slot < 4 * vertex + 4; slot++) {
        if (!(weights[slot] > 0)) continue;
        const joint =
          pose.joints[joints[slot]] ??
          refuse(`it refers to joint ${joints[slot]}, but its skin has ${pose.joints.length}`);
        for (let k = 0; k < 16; k++) blend[k] += weights[slot] * joint[k];
        total += weights[slot];
      }
    }
    if (total === 0) continue;
    for (let k = 0; k < 16; k++) blend[k] /= total;
    const at = 3 * vertex;
    const read = (values: Float32Array): Vec3 => [values[at], values[at + 1], values[at + 2]];
    positions.set(transformPoint(blend, read(positions)), at);
    normals?.set(normalize(transformVector(normalMatrix(blend), read(normals))), at);
  }
}
