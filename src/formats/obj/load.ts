import { createMaterial, type Material } from '../../scene/material.ts';
import { translation } from '../../scene/math.ts';
import { createScene, type Instance, type Mesh, type Scene } from '../../scene/scene.ts';
import type { Baker } from '../baker.ts';
import { baseName } from '../file-system.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { isSided, windLikeNormals } from '../pbrt/orientation.ts';
import { quote } from '../ply/bytes.ts';
import { tileSize } from './maps.ts';
import { convertMaterial } from './materials.ts';
import { createMeshes } from './meshes.ts';
import { readLibraries } from './mtl.ts';
import { type ObjFile, parseObj } from './parse.ts';

/** How high a bump map's white stands, as a share of the length of one repeat. */
const BUMP_HEIGHT = 0.005;

/** The materials that the file's parts use and its libraries define, by name. */
export async function readMaterials(
  baker: Baker,
  { path, parts, libraries }: Pick<ObjFile, 'path' | 'parts' | 'libraries'>,
): Promise<Map<string, Material>> {
  const { context } = baker;
  const entries = await readLibraries(libraries, path, context);
  const used = new Set(parts.flatMap(({ material }) => material ?? []));
  const materials = [...used].map(async (name): Promise<[string, Material][]> => {
    const entry = entries.get(name);
    if (entry) return [[name, await convertMaterial(baker, entry)]];
    // A library that is missing has its own warning, and some exporters name the lack of a material.
    const explained = (libraries.length > 0 && entries.size === 0) || /^(|default|none|\(null\))$/i.test(name);
    if (!explained) context.warn(`${path}: the material ${quote(name)} is not defined, so matte grey is used.`);
    return [];
  });
  return new Map((await Promise.all(materials)).flat());
}

/** Gives the bumps of an MTL material a height that suits the mesh. */
export function fitBumps(material: Material, mesh: Mesh): Material {
  if (!material.bumpMap) return material;
  return { ...material, bumpScale: material.bumpScale * BUMP_HEIGHT * tileSize(mesh, material.bumpMap) };
}

/** Loads an OBJ model with its MTL materials. docs/formats/obj.md says what is kept of it. */
export async function loadObj(source: SourceFile, context: LoadContext): Promise<Scene> {
  const warn = (message: string): void => context.warn(message);
  const file = parseObj(source, warn);
  const parts = createMeshes(file, true, warn);
  context.planTextures((survey) => readMaterials({ context: survey, path: file.path }, file));
  const materials = await readMaterials({ context, path: file.path }, file);
  const [plain, painted] = [0.5, 1].map((level) =>
    createMaterial({ name: 'default', baseColor: [level, level, level] }),
  );

  const instances = parts.map((part): Instance => {
    const defined = part.material === undefined ? undefined : materials.get(part.material);
    const material = defined ? fitBumps(defined, part.mesh) : part.mesh.colors ? painted : plain;
    // A scan's vertex colours repeat its texture, and would darken it if they multiplied.
    const mesh = material.baseColorMap && part.mesh.uvs ? { ...part.mesh, colors: undefined } : part.mesh;
    return {
      name: part.name || baseName(file.path),
      mesh: isSided(material) ? windLikeNormals(mesh) : mesh,
      material,
      transform: translation(part.offset),
    };
  });
  return createScene({ instances });
}
