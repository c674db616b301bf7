import type { Accessor, Skin as GltfSkin, Node, Primitive } from '@gltf-transform/core';
import { type Deformable, movedNodes, type Rig, type Skin } from '../../../scene/animation.ts';
import { identity } from '../../../scene/math.ts';
import type { Influences } from '../../../scene/skinning.ts';
import type { Report } from '../report.ts';
import type { Played } from './animation.ts';
import { readFloats } from './attributes.ts';
import { zeroNonFinite } from './mesh.ts';
import { copyTransforms } from './placement.ts';
import { readInverseBinds } from './skin.ts';
import { readTopology, vertexCount } from './topology.ts';

/** A rig for each copy of a node's primitive, or nothing if the animation leaves it alone. */
export type RigReader = (node: Node, primitive: Primitive, place: string) => Rig[] | undefined;

/** Of all the shapes and influences that are kept for playing. */
const MOST_BYTES = 1024 ** 3;

/** `readMesh` has already warned of what is wrong with the primitive. */
function readDeformable(
  primitive: Primitive,
  place: string,
  report: Report,
  spend: (bytes: number) => void,
): Deformable {
  const { elements = vertexCount(primitive) } = readTopology(primitive, place, { ...report, warn: () => {} });
  const read = (accessor: Accessor | null, size: number): Float32Array | undefined => {
    if (!accessor || accessor.getCount() < vertexCount(primitive) || accessor.getElementSize() < size) return undefined;
    const values = readFloats(accessor, size, elements);
    spend(values.byteLength);
    zeroNonFinite(values);
    return values;
  };
  const shapeOf = (owner: Pick<Primitive, 'getAttribute'>) => ({
    positions: read(owner.getAttribute('POSITION'), 3),
    normals: read(owner.getAttribute('NORMAL'), 3),
  });
  const influences: Influences[] = [];
  for (;;) {
    const [joints, weights] = ['JOINTS', 'WEIGHTS'].map((name) =>
      read(primitive.getAttribute(`${name}_${influences.length}`), 4),
    );
    if (!joints || !weights) break;
    influences.push({ joints, weights });
  }
  const { positions, normals } = shapeOf(primitive);
  return { positions: positions as Float32Array, normals, targets: primitive.listTargets().map(shapeOf), influences };
}

export function createRigReader({ animation, numbers }: Played, report: Report): RigReader {
  const moved = movedNodes(animation);
  const morphed = new Set(animation.tracks.filter(({ property }) => property === 'weights').map(({ node }) => node));
  const deformables = new Map<Primitive, Deformable>();
  const skins = new Map<GltfSkin, Skin>();
  let bytes = 0;
  const spend = (more: number): void => {
    bytes += more;
    if (bytes > MOST_BYTES) report.refuse('its animated meshes and morph targets pass the limit of 1 GB');
  };
  const skinOf = (source: GltfSkin): Skin => {
    const skin = skins.get(source) ?? {
      joints: source.listJoints().map((joint) => numbers.get(joint) as number),
      inverseBinds: readInverseBinds(source),
    };
    skins.set(source, skin);
    return skin;
  };

  return (source, primitive, place) => {
    const node = numbers.get(source) as number;
    const sourceSkin = primitive.getAttribute('JOINTS_0') && source.getSkin();
    const skin = sourceSkin ? skinOf(sourceSkin) : undefined;
    const morphs = morphed.has(node) && primitive.listTargets().length > 0;
    if (!morphs && !(skin?.joints ?? [node]).some((index) => moved[index])) return undefined;
    if ((morphs || skin) && !deformables.has(primitive)) {
      deformables.set(primitive, readDeformable(primitive, place, report, spend));
    }
    const deformable = morphs || skin ? deformables.get(primitive) : undefined;
    return copyTransforms(source, identity()).map((offset) => ({ node, offset, deformable, skin }));
  };
}
