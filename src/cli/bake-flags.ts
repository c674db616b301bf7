import { type Command, Option } from 'commander';
import { QUALITIES } from '../core/options.ts';
import { DEFAULT_TONE_MAPPING, TONE_MAPPINGS } from '../film/tone-mapping.ts';
import { parseGain, parseNumber, parsePath, parseVector } from './arguments.ts';

/** Flags only parse. Their ranges are in `checkBakeOptions`, as for the library. */
export function addBakeFlags(command: Command): Command {
  return (
    command
      .optionsGroup('Output:')
      .requiredOption('-o, --output <file>', 'the .glb file to write', parsePath)
      .option('--lightmap <file>', 'also write the linear irradiance to an .exr, .hdr or .pfm file', parsePath)
      .option('--unlit', 'paint the light into unlit textures, for any viewer')
      .option('--exposure <stops>', "with --unlit; default: the scene's, or automatic", parseNumber)
      .addOption(
        new Option('--tone-map <name>', `with --unlit; default ${DEFAULT_TONE_MAPPING}`).choices(TONE_MAPPINGS),
      )

      .optionsGroup('Atlas:')
      .option('--size <n>', 'texels along each side; default 1024', parseNumber)
      .option('--density <n>', 'texels for each world unit, in as many atlases as that takes', parseNumber)
      .option('--padding <n>', 'texels around each chart; default 2, and more above a size of 1024', parseNumber)
      .option('--unwrap', "make new UVs even if the scene's second set is valid")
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
