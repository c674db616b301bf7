import { createScene, type Scene } from '../../scene/scene.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { quote } from '../ply/bytes.ts';
import { Build } from './build.ts';
import { readEmitters } from './emitters.ts';
import { createInstances } from './instances.ts';
import { linkPlugins } from './link.ts';
import type { Plugin } from './plugin.ts';
import { readView } from './sensors.ts';
import { errorAt, readXml } from './xml.ts';

/** These matter only where something refers to them, or only to Mitsuba's own way of rendering. */
const PASSIVE = [
  'bsdf',
  'texture',
  'spectrum',
  'medium',
  'phase',
  'volume',
  'subsurface',
  'integrator',
  'sampler',
  'film',
  'rfilter',
];

/** Loads a scene of Mitsuba 0.5 to 3. docs/formats/mitsuba.md says what is kept of it. */
export async function loadMitsuba(file: SourceFile, context: LoadContext): Promise<Scene> {
  context.planTextures((survey) => loadMitsuba(file, survey));
  const root = await readXml(file, context);
  if (root.tag !== 'scene') throw errorAt(root, `not a Mitsuba scene: it begins with ${quote(root.tag)}, not "scene"`);
  const scene = linkPlugins(root);
  const build = new Build(context, file.path, Number.parseInt(root.attributes.version ?? '', 10) < 2);
  const all = (tag: string): Plugin[] => scene.nested(tag).map(({ plugin }) => plugin);

  const view = readView(build, all('sensor'));
  const [lighting, instances] = await Promise.all([
    readEmitters(build, all('emitter')),
    createInstances(build, all('shape')),
  ]);
  for (const tag of PASSIVE) scene.nested(tag);
  build.warnOfUnread(scene);
  return createScene({ ...view, ...lighting, instances });
}
