import type { Engine } from '../backends/cpu/engine.ts';
import { AlbedoTable } from '../backends/cpu/generated/layouts.ts';
import { type Material, withParts } from '../scene/material.ts';
import type { Instance } from '../scene/scene.ts';
import { hasSheen, isLambertian } from './materials.ts';

/** The shapes are those of kernels/shading/albedo.ts. */
const TABLES = [
  { field: 'glossAlbedo', table: AlbedoTable.Gloss, side: 32, slabs: 1, serves: () => true },
  {
    field: 'anisotropicAlbedo',
    table: AlbedoTable.Anisotropic,
    side: 12,
    slabs: 30,
    serves: ({ anisotropy = 0 }: Material) => anisotropy > 0,
  },
  { field: 'glassAlbedo', table: AlbedoTable.Glass, side: 22, slabs: 8, serves: isRoughSolid },
  { field: 'sheenAlbedo', table: AlbedoTable.Sheen, side: 32, slabs: 1, serves: hasSheen },
];

function isRoughSolid({ transmission, thin, roughness }: Material): boolean {
  return transmission > 0 && !thin && roughness !== 0;
}

/** Gives the engine's scene the tables of the lobes that its materials have. */
export async function tabulateAlbedos(engine: Engine, instances: Instance[]): Promise<void> {
  const { heap } = engine;
  const materials = [...new Set(instances.map(({ material }) => material))]
    .filter((each) => !isLambertian(each))
    .flatMap(withParts);
  for (const { field, table, side, slabs } of TABLES.filter(({ serves }) => materials.some(serves))) {
    const values = heap.allocate(8 * slabs * side ** 2);
    await engine.run('tabulateAlbedo', heap.create('AlbedoJob', { table, values }), slabs * side);
    heap.set('Scene', engine.scene, { [field]: values });
  }
}
