import { type Command, InvalidArgumentError, Option } from 'commander';
import { COMPRESSIONS, TEXTURE_FORMATS } from '../bake/gltf/options.ts';
import { QUALITIES } from '../core/options.ts';
import { DEFAULT_TONE_MAPPING, TONE_MAPPINGS } from '../film/tone-mapping.ts';
import { collect, parseGain, parseNumber, parsePath, parseVector } from './arguments.ts';

/** Adds NAME=K to the earlier scales. The name may hold an equals sign itself. */
function parseScale(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [, name, scale] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Expected an object and its scale, such as floor=2.');
  return { ...earlier, [name]: parseNumber(scale) };
}

/** Flags only parse. Their ranges are in `checkBakeOptions`, as for the library. */
export function addBakeFlags(command: Command): Command {
  return (
    command
      .optionsGroup('Output:')
      .requiredOption('-o, --output <file>', 'the .glb file to write', parsePath)
      .option('--lightmap <file>', 'also write the linear irradiance to an .exr, .hdr or .pfm file', parsePath)
      .option('--unlit', 'paint the light into unlit textures, for any viewer')
      .option('--exposure <stops>', 'with --unlit; default: that of a render', parseNumber)
      .addOption(
        new Option('--tone-map <name>', `with --unlit; default ${DEFAULT_TONE_MAPPING}`).choices(TONE_MAPPINGS),
      )
      .option('--ao', 'also bake ambient occlusion into occlusionTexture, for any viewer')
      .option(
        '--ao-distance <units>',
        "how far a surface occludes; default a tenth of the scene's diagonal",
        parseNumber,
      )
      .addOption(new Option('--compress <codec>', 'of the geometry; default: as the input was').choices(COMPRESSIONS))
      .addOption(new Option('--texture-format <name>', 'of the baked textures; default png').choices(TEXTURE_FORMATS))

      .optionsGroup('Probes:')
      .option('--probes', 'also bake reflections, and the light for things that move')
      .option(
        '--probe <x,y,z>',
        'put a reflection probe here; may be repeated; default: one a room',
        collect(parseVector),
      )
      .option('--probe-spacing <units>', 'between the irradiance probes; default: about 1,500 in all', parseNumber)
      .option(
        '--probe-size <n>',
        "the width of a reflection probe's panorama; default 256, or 512 with mirrors",
        parseNumber,
      )

      .optionsGroup('Atlas:')
      .option('--size <n>', 'texels along each side; default 1024', parseNumber)
      .option('--density <n>', 'texels for each world unit, in as many atlases as that takes', parseNumber)
      .option(
        '--padding <n>',
        'texels around each chart; default 2, more above size 1024, less if it is thin',
        parseNumber,
      )
      .option(
        '--scale <name=factor>',
        "on an object's texels for each unit, as in floor=2; may be repeated",
        parseScale,
      )
      .option(
        '--exclude <name>',
        'give an object no lightmap; it still casts shadows; may be repeated',
        collect(String),
      )
      .option('--unwrap', "make new UVs even if the scene's second set is valid")
      .option('--keep-uvs', "keep the scene's second UV set even if it is flawed")
      .option('--front-only', 'never bake the back of a surface whose front is hidden')

      .optionsGroup('Light:')
      .option('--indirect', 'only light that has bounced at least once')
      .option('--env <file>', 'light with this latitude-longitude map', parsePath)
      .addOption(new Option('--sky', 'light with soft daylight').conflicts(['env', 'sun']))
      .addOption(
        new Option('--sun <x,y,z>', 'light with a clear sky and a sun in this direction')
          .argParser(parseVector)
          .conflicts('env'),
      )
      .option('--sun-size <degrees>', "that sun's diameter, for soft shadows; the real one's is 0.53", parseNumber)
      .addOption(new Option('--sky-up <axis>', 'the zenith of those three; default y').choices(['y', 'z']))
      .option('--light-groups', 'a layer for each group of lights in the .exr lightmap; each costs a bake')
      .option(
        '--light-gains <name=gain>',
        'scale a light group, as in sky=0 or lamp=2,1.5,1; may be repeated',
        parseGain,
      )
      .option('--diffuse-only', 'bounce light as if every surface were Lambertian, with no clear glass')

      .optionsGroup('Running:')
      .option('--quality <preset>', `${QUALITIES.join(', ')}; default normal`)
      .option('--target-error <error>', 'add passes until the light is this near the truth, such as 0.01', parseNumber)
      .option('--passes <count>', 'the most passes; the count in the stats repeats a bake', parseNumber)
      // Only so that it is refused with advice.
      .addOption(new Option('--time <seconds>').hideHelp())
      .option('--vpls <n>', 'how many virtual point lights to make', parseNumber)
      .option('--tolerance <error>', 'the relative error to aim at, such as 0.02', parseNumber)
      .option('--seed <n>', 'the same input and seed give the same bytes; default 0', parseNumber)
      .option('--threads <n>', 'default: every core', parseNumber)
      .option('--stats <file>', 'write counts and times as JSON; - for standard output', parsePath)
  );
}
