import { type Command, Option } from 'commander';
import { DEFAULT_FPS, type FrameRange } from '../animation/options.ts';
import { BACKENDS, DEBUG_VIEWS, LAYERS, METHODS, QUALITIES, type RenderOptions } from '../core/options.ts';
import { DEFAULT_TONE_MAPPING, TONE_MAPPINGS, type ToneMapping } from '../film/tone-mapping.ts';
import type { Rgb, Vec3 } from '../scene/math.ts';
import {
  collect,
  parseAxis,
  parseGain,
  parseList,
  parseNumber,
  parseNumbers,
  parsePath,
  parseVector,
} from './arguments.ts';
import { parseBackground } from './background.ts';
import { parseFrames } from './frames-names.ts';
import type { QueueFlags } from './queue-flags.ts';

export interface SkyFlags {
  env?: string;
  sky?: boolean;
  sun?: Vec3;
  sunSize?: number;
  skyUp?: 'y' | 'z';
}

export interface OutputFlags {
  output: string;
  exposure?: number;
  toneMap?: ToneMapping;
  stats?: string;
}

export interface SequenceFlags {
  frames?: FrameRange;
  fps?: number;
  orbit?: boolean;
  resume?: boolean;
}

export type RenderFlags = Omit<RenderOptions, 'sun' | 'background'> & { background?: Rgb | string } & SkyFlags &
  OutputFlags &
  SequenceFlags &
  QueueFlags & { root?: string };

/** As the command is called: the flags that may have several values are lists. */
export type RenderCall = Omit<RenderFlags, 'azimuth' | 'elevation' | 'camera' | 'variant'> &
  Partial<Record<'azimuth' | 'elevation', number[]> & Record<'camera' | 'variant', string[]>>;

const choices = (names: readonly string[], usual?: string): string =>
  names.map((name) => (name === usual ? `${name} (default)` : name)).join(', ');

/** Flags only parse. Their ranges are in `checkOptions` and their defaults in the renderer, as for the library. */
export function addRenderFlags(command: Command): Command {
  const toneMapHelp = `for PNG, JPEG and WebP; default ${DEFAULT_TONE_MAPPING}, or neutral in the studio`;
  return command
    .optionsGroup('Picture:')
    .requiredOption(
      '-o, --output <file>',
      'a .png, .jpg, .webp, .exr, .hdr or .pfm file; {name}, {azimuth}, {elevation}, {camera} and {variant} name several',
      parsePath,
    )
    .option('--width <n>', "in pixels; one side alone keeps the scene's shape", parseNumber)
    .option('--height <n>', 'in pixels', parseNumber)
    .option('--exposure <stops>', "added to the scene's or the automatic exposure", parseNumber)
    .addOption(new Option('--tone-map <name>', toneMapHelp).choices(TONE_MAPPINGS))
    .option('--transparent', 'leave out the background, and write alpha')
    .option(
      '--background <colour|file>',
      'in place of the sky: white, #rrggbb, linear r,g,b, or an image',
      parseBackground,
    )
    .option('--ground', 'catch shadows on a plane under the model')
    .option('--no-ground', "leave out the studio's ground")
    .option('--layers <list>', `more layers for an EXR file: ${LAYERS.join(',')}`, parseList)
    .option('--light-groups', 'a layer for each group of lights, for an EXR file; each costs a render')

    .optionsGroup('Camera:')
    .option('--camera <name>', "one of the scene's cameras, by name or index; or a list", collect(String))
    .option('--eye <x,y,z>', 'where the camera stands', parseVector)
    .option('--target <x,y,z>', 'the point that it looks at', parseVector)
    .option('--up <x,y,z>', "the direction of the picture's top; z stands a Z-up file upright", parseAxis)
    .option('--fov <degrees>', 'vertical field of view', parseNumber)
    .option(
      '--azimuth <degrees>',
      'frame the model from this side; 0 is its front, and 90 is +x; or a list',
      parseNumbers,
    )
    .option('--elevation <degrees>', 'frame the model from this far above the horizon; or a list', parseNumbers)
    .option('--aperture <radius>', 'of the lens, in world units, for depth of field', parseNumber)
    .option('--focus <distance>', "what is sharp; default: what the picture's middle shows", parseNumber)
    .option('--panorama', 'every direction, as a 2:1 latitude-longitude picture')

    .optionsGroup('Animation:')
    .option('--frames <first-last>', "render these frames; a run of # in the output's name is the number", parseFrames)
    .option('--fps <n>', `frames a second; default ${DEFAULT_FPS}`, parseNumber)
    .option('--orbit', 'turn the camera once around what it looks at, over the frames')
    .option('--resume', 'skip the frames whose files exist')

    .optionsGroup('Light and materials:')
    .option('--studio', 'soft boxes, a ground and a plain background; default for a lone object')
    .option('--no-studio', 'light a lone object as any other scene')
    .option('--env <file>', 'light with this latitude-longitude map', parsePath)
    .addOption(new Option('--sky', 'light with soft daylight').conflicts(['env', 'sun']))
    .addOption(
      new Option('--sun <x,y,z>', 'light with a clear sky and a sun in this direction')
        .argParser(parseVector)
        .conflicts('env'),
    )
    .option('--sun-size <degrees>', "that sun's diameter, for soft shadows; the real one's is 0.53", parseNumber)
    .addOption(
      new Option('--sky-up <axis>', 'the zenith of those three; default y, or z with --up z').choices(['y', 'z']),
    )
    .option('--env-rotation <degrees>', 'turn the sky or the studio about its zenith', parseNumber)
    .option('--env-intensity <factor>', 'dim or brighten the sky or the studio', parseNumber)
    .option('--light-gains <name=gain>', 'scale a light group, as in sky=0 or lamp=2,1.5,1; may be repeated', parseGain)
    .option('--variant <name>', "one of the scene's sets of materials, which info lists; or a list", collect(String))
    .option('--diffuse-only', 'make every surface Lambertian, and drop clear glass')

    .optionsGroup('Method:')
    .option('--quality <preset>', `${choices(QUALITIES, 'normal')}; the flags below override it`)
    .option('--method <name>', choices(METHODS, 'weave'))
    .option('--vpls <n>', 'how many virtual point lights to make', parseNumber)
    .option('--target-error <error>', 'add passes until the picture is this near the truth, such as 0.01', parseNumber)
    .option('--time <seconds>', 'add passes, and end after this long with loading and writing', parseNumber)
    .option('--passes <count>', 'the most passes; the count in the stats repeats a render', parseNumber)
    .option('--denoise', 'run the neural denoiser, with any method')
    .option('--no-denoise', 'give the raw picture')
    .option('--tolerance <error>', 'the relative error to aim at, such as 0.02', parseNumber)
    .option('--cut-size <n>', "lights in a cut: weave's aim, lightcuts' limit, sparse's global cut", parseNumber)
    .option('--slice-lights <n>', "sparse: coarsen each slice's cut to this many lights", parseNumber)
    .option('--sample-rate <r>', 'sparse: the fraction of entries traced, up to 1', parseNumber)
    .option('--rank <q>', 'sparse: the highest rank of the factorization', parseNumber)
    .option('--spp <n>', 'path: samples for each pixel', parseNumber)
    .option('--stride <n>', 'brute and path: only every Nth pixel in x and y', parseNumber)

    .optionsGroup('Running:')
    .option('--seed <n>', 'the same input and seed give the same bytes; default 0', parseNumber)
    .option('--threads <n>', 'default: every core', parseNumber)
    .option('--tile-size <n>', 'light the picture in tiles of about N×N pixels; default 1024', parseNumber)
    .option('--backend <name>', choices(BACKENDS, 'auto'))
    .option('--stats <file>', 'write counts and times as JSON; - for standard output', parsePath)
    .option('--debug-view <view>', `show the method's work instead: ${choices(DEBUG_VIEWS)}`);
}
