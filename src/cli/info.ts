import { count, megabytes } from '../core/wording.ts';
import { OptionError } from '../scene/errors.ts';
import { length, subtract, type Vec3 } from '../scene/math.ts';
import { describeScene, type SceneDescription } from './describe-scene.ts';
import { loadAndWarn } from './load.ts';
import type { Terminal } from './terminal.ts';

/** As --eye takes it, to a ten-thousandth of `extent`. */
function vector(values: Vec3, extent: number): string {
  const decimals = Math.min(Math.max(4 - Math.floor(Math.log10(extent || 1)), 0), 20);
  return values.map((value) => Number(value.toFixed(decimals))).join(',');
}

function rows(scene: SceneDescription): [string, string][] {
  const { bounds, size } = scene;
  const extent = bounds ? length(subtract(bounds.max, bounds.min)) : 1;
  const lights = Object.entries(scene.lights).filter(([, n]) => n > 0);
  const cameras = scene.cameras.map(({ name, projection, fov, fovAxis, eye, direction }, index): [string, string] => {
    const view = `${projection}, ${Number(fov.toPrecision(4))}${projection === 'perspective' ? '°' : ' units'} ${fovAxis}`;
    const place = `at ${vector(eye, extent)} looking along ${vector(direction, 1)}`;
    return [`Camera ${index}`, `${name ? `"${name}", ` : ''}${view}, ${place}`];
  });
  return [
    ['Triangles', count(scene.triangles)],
    ['Instances', count(scene.instances)],
    ['Meshes', count(scene.meshes)],
    ['Materials', count(scene.materials)],
    ['Variants', scene.variants.map((name) => JSON.stringify(name)).join(', ') || 'none'],
    ['Textures', scene.textures ? `${count(scene.textures)}, ${megabytes(scene.textureBytes)} decoded` : 'none'],
    ['Lights', lights.map(([type, n]) => `${count(n)} ${type}`).join(', ') || 'none'],
    ['Groups', scene.lightGroups.join(', ') || 'none'],
    ['Sky', scene.environment],
    ['Bounds', bounds ? `${vector(bounds.min, extent)} to ${vector(bounds.max, extent)}` : 'none'],
    ['Picture', size ? `${size.width}×${size.height}` : 'no size given'],
    ...(cameras.length > 0 ? cameras : [['Cameras', 'none'] as [string, string]]),
  ];
}

export async function infoCommand(
  source: string | undefined,
  { json, root, devices }: { json?: boolean; root?: string; devices?: boolean },
  terminal: Terminal,
): Promise<void> {
  if (!!devices === (source !== undefined)) throw new OptionError('info takes either a scene or --devices');
  if (source === undefined) return (await import('./devices.ts')).devicesCommand(json, terminal);
  const description = describeScene(await loadAndWarn(source, root, terminal));
  if (json) terminal.json(description);
  else terminal.result(rows(description).map(([label, value]) => `${label.padEnd(10)} ${value}`));
}
