import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';

const BUILDERS = {
  cornell: async () => (await import('./rooms/cornell.ts')).cornell(),
  bedroom: async () => (await import('./rooms/bedroom.ts')).bedroom(),
  tearoom: async () => (await import('./rooms/tearoom.ts')).tearoom(),
  museum: async () => (await import('./rooms/museum.ts')).museum(),
  lanterns: async () => (await import('./rooms/lanterns.ts')).lanterns(),
} satisfies Record<string, () => Promise<Scene>>;

export type DemoName = keyof typeof BUILDERS;

export const DEMO_NAMES: readonly DemoName[] = Object.keys(BUILDERS) as DemoName[];

/** Builds a procedural scene, the same one every time. The name comes without the `demo:` prefix. */
export async function createDemo(name: string): Promise<Scene> {
  const known = DEMO_NAMES.find((candidate) => candidate === name);
  if (!known) throw new OptionError(`there is no demo ${JSON.stringify(name)}; the demos are ${DEMO_NAMES.join(', ')}`);
  return BUILDERS[known]();
}
