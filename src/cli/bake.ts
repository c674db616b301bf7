import { type Compression, checkGltfBakeOptions, compressionIn, type GltfBakeOptions } from '../bake/gltf/options.ts';
import type { BakedGlb } from '../bake/result.ts';
import { accuracy, count, duration, flagOf, megabytes, plural } from '../core/wording.ts';
import { holdsRadiance, outputFormat } from '../formats/images/encode.ts';
import { bakeGlb } from '../node/bake.ts';
import { writeFileAtomically } from '../node/files.ts';
import { writeImage } from '../node/images.ts';
import { checkSceneName } from '../node/write-scene.ts';
import { OptionError } from '../scene/errors.ts';
import type { Vec3 } from '../scene/math.ts';
import { interruptible } from './interrupt.ts';
import { checkOutputs } from './outputs.ts';
import { showProgress } from './progress.ts';
import { type QueueFlags, queueOptions } from './queue-flags.ts';
import type { OutputFlags, SkyFlags } from './render-flags.ts';
import { checkSkyFlags, loadSky } from './sky.ts';
import type { Terminal } from './terminal.ts';

/** The flags that the library takes as part of one option. */
interface ObjectFlags {
  probe?: Vec3[];
  probeSpacing?: number;
  probeSize?: number;
  scale?: Record<string, number>;
  exclude?: string[];
}

type BakeFlags = Omit<GltfBakeOptions, 'sun'> &
  SkyFlags &
  QueueFlags &
  OutputFlags & { lightmap?: string; root?: string } & ObjectFlags;

const STANDARD_OUTPUT = '-';

/** The first atlas has the given name, and the others are numbered: light.exr, light.1.exr. */
const atlasPath = (path: string, atlas: number): string => (atlas > 0 ? path.replace(/\.\w+$/, `.${atlas}$&`) : path);

function checkLightmapName({ lightmap, lightGroups }: BakeFlags): void {
  const format = lightmap && outputFormat(lightmap);
  if (format && !holdsRadiance(format)) throw new OptionError('--lightmap needs an .exr, .hdr or .pfm file');
  if (lightGroups && format !== 'exr') throw new OptionError('--light-groups needs an .exr file for --lightmap');
}

const FLAG_NAMES: Record<string, string> = { toneMapping: 'toneMap', scales: 'scale' };

function toOptions<T extends ObjectFlags>({ probe, probeSpacing, probeSize, scale, exclude = [], ...rest }: T) {
  const probes = { positions: probe, spacing: probeSpacing, size: probeSize };
  const scales = { ...scale, ...Object.fromEntries(exclude.map((name) => [name, 0])) };
  return {
    ...rest,
    ...(Object.values(probes).some((value) => value !== undefined) && { probes }),
    ...(Object.keys(scales).length > 0 && { scales }),
  };
}

function describe({ stats, probes }: BakedGlb): string[] {
  const atlases =
    `${plural(stats.atlases, 'lightmap')} of ${stats.size}×${stats.size} on ${stats.ownUvs ? "the scene's" : 'new'} UVs: ` +
    `${plural(stats.charts, 'chart')}, ${count(stats.usedTexels)} texels, ${Number(stats.density.toPrecision(3))} a unit; ` +
    `triangles cover ${Math.round(100 * (stats.coverage ?? 0))}%; ${accuracy(stats)}.`;
  if (!probes) return [atlases];
  return [
    atlases,
    `${plural(probes.reflections.length, 'reflection probe')}, and ${probes.grid.counts.join('×')} irradiance probes.`,
  ];
}

function compressionOf(glb: Uint8Array): Compression {
  const length = new DataView(glb.buffer, glb.byteOffset).getUint32(12, true);
  return compressionIn(JSON.parse(new TextDecoder().decode(glb.subarray(20, 20 + length))).extensionsUsed);
}

function howToShow({ unlit, ao, compress, textureFormat }: GltfBakeOptions): string {
  const decoders = [
    compress === 'meshopt' && 'setMeshoptDecoder',
    compress === 'draco' && 'setDRACOLoader',
    textureFormat === 'ktx2' && 'setKTX2Loader',
  ].filter(Boolean);
  const loader = decoders.length > 0 ? ` GLTFLoader needs ${decoders.join(' and ')}.` : '';
  if (unlit) return `Any glTF viewer shows it, best with its tone mapping off.${loader}`;
  const others = ao
    ? 'Other viewers show only the occlusion.'
    : 'Most other viewers ignore lightmaps, and need --unlit or --ao.';
  return `Show it in three.js with applyLightmaps(gltf) from 'lightweave/three'.${loader} ${others}`;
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
  const options = { ...toOptions(rest), toneMapping: toneMap };
  checkGltfBakeOptions(options, (key) => flagOf(FLAG_NAMES[key] ?? key));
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
  const baked = await bake(source, {
    ...options,
    ...(await loadSky(flags)),
    ...reporting,
    root,
  });
  const { bytes, lightmaps, notices, stats } = baked;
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
    for (const line of [...describe(baked), howToShow({ ...options, compress: compressionOf(bytes) })])
      terminal.say(line);
  });
}
