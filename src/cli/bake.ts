import { checkGltfBakeOptions } from '../bake/gltf/options.ts';
import type { BakeOptions } from '../bake/options.ts';
import { accuracy, count, duration, flagOf, megabytes, plural } from '../core/wording.ts';
import { holdsRadiance, outputFormat } from '../formats/images/encode.ts';
import { bakeGlb } from '../node/bake.ts';
import { writeFileAtomically } from '../node/files.ts';
import { writeImage } from '../node/images.ts';
import { checkSceneName } from '../node/write-scene.ts';
import { OptionError } from '../scene/errors.ts';
import { interruptible } from './interrupt.ts';
import { checkOutputs } from './outputs.ts';
import { showProgress } from './progress.ts';
import { type QueueFlags, queueOptions } from './queue-flags.ts';
import type { OutputFlags, SkyFlags } from './render-flags.ts';
import { checkSkyFlags, loadSky } from './sky.ts';
import type { Terminal } from './terminal.ts';

type BakeFlags = Omit<BakeOptions, 'sun'> &
  SkyFlags &
  QueueFlags &
  OutputFlags & { lightmap?: string; unlit?: boolean; root?: string };

const STANDARD_OUTPUT = '-';

/** The first atlas has the given name, and the others are numbered: light.exr, light.1.exr. */
const atlasPath = (path: string, atlas: number): string => (atlas > 0 ? path.replace(/\.\w+$/, `.${atlas}$&`) : path);

function checkLightmapName({ lightmap, lightGroups }: BakeFlags): void {
  const format = lightmap && outputFormat(lightmap);
  if (format && !holdsRadiance(format)) throw new OptionError('--lightmap needs an .exr, .hdr or .pfm file');
  if (lightGroups && format !== 'exr') throw new OptionError('--light-groups needs an .exr file for --lightmap');
}

export async function bakeCommand(source: string, flags: BakeFlags, terminal: Terminal): Promise<void> {
  const {
    output,
    lightmap,
    stats: statsPath,
    root,
    env,
    sky,
    sun,
    sunSize,
    skyUp,
    toneMap,
    queue,
    queueWait,
    ...rest
  } = flags;
  const remote = queueOptions(flags, terminal);
  const options = { ...rest, toneMapping: toneMap };
  checkGltfBakeOptions(options, (key) => flagOf(key === 'toneMapping' ? 'toneMap' : key));
  checkSkyFlags(flags);
  checkSceneName(output);
  checkLightmapName(flags);
  const statsFile = statsPath === STANDARD_OUTPUT ? undefined : statsPath;
  await checkOutputs([output, lightmap, statsFile], [source, env]);

  const start = performance.now();
  terminal.status(`Loading ${source}`);
  const reporting = { onProgress: showProgress(terminal), onWarning: (warning: string) => terminal.warn(warning) };
  const bake: typeof bakeGlb = remote
    ? async (file, given) => (await import('../queue/kinds/bake.ts')).bakeGlbOnQueue(file, given, remote)
    : bakeGlb;
  const { bytes, lightmaps, notices, stats } = await bake(source, {
    ...options,
    ...(await loadSky(flags)),
    ...reporting,
    root,
  });
  for (const notice of notices) terminal.line(`note: ${notice}`);

  const paths = lightmap ? lightmaps.map((_, atlas) => atlasPath(lightmap, atlas)) : [];
  await checkOutputs([output, ...paths, statsFile], [source, env]);
  await interruptible(terminal, async () => {
    await writeFileAtomically(output, bytes);
    for (const [atlas, path] of paths.entries())
      await writeImage(path, lightmaps[atlas].image, { layers: lightmaps[atlas].layers });
    const total = (performance.now() - start) / 1000;
    const figures = { ...stats, seconds: { ...stats.seconds, total } };
    if (statsFile) await writeFileAtomically(statsFile, `${JSON.stringify(figures, null, 2)}\n`);
    else if (statsPath) terminal.json(figures);
    terminal.say(`Wrote ${[`${output} (${megabytes(bytes.length)})`, ...paths].join(', ')} in ${duration(total)}.`);
    terminal.say(
      `${plural(stats.atlases, 'lightmap')} of ${stats.size}×${stats.size} on ${stats.ownUvs ? "the scene's" : 'new'} UVs: ` +
        `${plural(stats.charts, 'chart')}, ${count(stats.usedTexels)} texels, ${Number(stats.density.toPrecision(3))} a unit; ${accuracy(stats)}.`,
    );
  });
}
