import type { Node, Skin } from '@gltf-transform/core';
import { identity, type Mat4, multiply } from '../../../scene/math.ts';
import { type Pose, poseOfJoints } from '../../../scene/skinning.ts';
import { readFloats } from './attributes.ts';

/** One for each joint. Those that the file leaves out are the identity. */
export function readInverseBinds(skin: Skin): Mat4[] {
  const accessor = skin.getInverseBindMatrices();
  const joints = skin.listJoints();
  const count = Math.min(joints.length, accessor?.getCount() ?? 0);
  const binds = accessor ? readFloats(accessor, 16, count) : [];
  return joints.map((_, i) => (i < count ? [...binds.slice(16 * i, 16 * i + 16)] : identity()));
}

export function readPose(skin: Skin, worldOf: (node: Node) => Mat4): Pose {
  const binds = readInverseBinds(skin);
  return poseOfJoints(skin.listJoints().map((node, i) => multiply(worldOf(node), binds[i])));
}
