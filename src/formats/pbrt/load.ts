import { createScene, type Scene } from '../../scene/scene.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { readView } from './camera.ts';
import type { Build, Description, Placed } from './description.ts';
import { createEnvironment } from './environment.ts';
import { walkStatements } from './includes.ts';
import { createInstances } from './instances.ts';
import { Interpreter } from './interpreter.ts';
import { createLights } from './lights.ts';
import { warnOfUnused } from './unused.ts';

/** Loads a pbrt-v3 or pbrt-v4 scene. docs/formats/pbrt.md says what is kept of it. */
export async function loadPbrt(file: SourceFile, context: LoadContext): Promise<Scene> {
  const interpreter = new Interpreter((message) => context.warn(message));
  await walkStatements(file, context, (statement) => interpreter.run(statement));
  const description = interpreter.finish(file.path);
  context.planTextures((survey) => buildScene(description, file.path, survey));
  return buildScene(description, file.path, context);
}

async function buildScene(description: Description, path: string, context: LoadContext): Promise<Scene> {
  const build: Build = {
    context,
    path,
    version: description.version,
    names: description.names,
    warn: (statement, problem) => context.warn(`${statement.path}: ${statement.title} ${problem}.`),
  };

  const view = readView(build, description);
  description.film?.find('filename');
  for (const statement of [description.camera?.statement, description.film])
    if (statement) warnOfUnused(build, statement);
  const isSky = ({ statement }: Placed): boolean => statement.type === 'infinite';
  const lights = await createLights(
    build,
    description.lights.filter((light) => !isSky(light)),
  );
  const [environment, instances] = await Promise.all([
    createEnvironment(build, description.lights.filter(isSky)),
    createInstances(build, description),
  ]);
  return createScene({ ...view, instances, lights, environment });
}
