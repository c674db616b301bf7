import { createRequire } from 'node:module';
import { Command } from 'commander';
import { DEMO_NAMES } from '../demos/index.ts';
import { printable } from '../formats/text.ts';
import { hideCredentials } from '../queue/address.ts';
import { collect, parseNumber, parsePath } from './arguments.ts';
import { addBakeFlags } from './bake-flags.ts';
import { addQueueFlags, QUEUE_HELP } from './queue-flags.ts';
import { addRenderFlags } from './render-flags.ts';
import type { Terminal } from './terminal.ts';

const SCENE_HELP = `a glTF, GLB, pbrt, Mitsuba XML, OBJ or PLY file, a zip of one, or ${DEMO_NAMES.map((name) => `demo:${name}`).join(', ')}`;
const ROOT_HELP = 'read no scene file outside this folder';

function examples(...calls: string[]): string {
  return `\nExamples:\n${calls.map((call) => `  lightweave ${call}`).join('\n')}`;
}

function addRender(program: Command, terminal: Terminal): void {
  const command = program.command('render').description('render scenes to pictures');
  addQueueFlags(addRenderFlags(command.argument('<scene...>', SCENE_HELP, collect(parsePath))))
    .optionsGroup('Options:')
    .option('--root <folder>', ROOT_HELP, parsePath)
    .addHelpText(
      'after',
      examples(
        'render demo:bedroom -o bedroom.png',
        'render room.glb -o room.png --eye -1,1.6,3 --target 0,1,0 --env sky.hdr',
        "render models/*.zip -o 'shots/{name}_{azimuth}.png' --azimuth 0,45,180",
        'render scene.pbrt -o scene.exr --quality high --layers albedo,normal',
        'render scene.pbrt -o truth.exr --method path --spp 1024 --stride 8',
      ),
    )
    .action(async (scenes, flags) => (await import('./batch.ts')).renderCommand(scenes, flags, terminal));
}

function addBake(program: Command, terminal: Terminal): void {
  const command = program.command('bake').description('bake lightmaps into a GLB file');
  addQueueFlags(addBakeFlags(command.argument('<scene>', SCENE_HELP, parsePath)))
    .optionsGroup('Options:')
    .option('--root <folder>', ROOT_HELP, parsePath)
    .addHelpText(
      'after',
      examples('bake room.glb -o baked.glb --lightmap light.exr', 'bake room.obj -o lit.glb --unlit'),
    )
    .action(async (scene, flags) => (await import('./bake.ts')).bakeCommand(scene, flags, terminal));
}

function addView(program: Command, terminal: Terminal): void {
  program
    .command('view')
    .description('serve the interactive viewer on this machine')
    .argument('[scene]', SCENE_HELP, parsePath)
    .option('--port <n>', 'default: any free one', parseNumber)
    .option('--root <folder>', ROOT_HELP, parsePath)
    .addHelpText('after', examples('view', 'view room.glb --port 8080'))
    .action(async (scene, flags) => (await import('./view.ts')).viewCommand(scene, flags, terminal));
}

function addCompare(program: Command, terminal: Terminal): void {
  program
    .command('compare')
    .description("measure a picture's error against a reference")
    .argument('<image>', 'the picture to judge, best as EXR or PFM', parsePath)
    .argument('<reference>', 'the picture taken for the truth', parsePath)
    .option('--stride <n>', 'the reference holds only every Nth pixel of the image', parseNumber)
    .option('--shrink <n>', 'average N×N blocks of both first', parseNumber)
    .option('-o, --output <file>', 'write the difference, times 8', parsePath)
    .option('--json', 'print the figures as JSON')
    .addHelpText('after', examples('compare room.exr truth.exr -o difference.png', 'compare a.exr b.exr --stride 8'))
    .action(async (image, reference, flags) =>
      (await import('./compare.ts')).compareCommand(image, reference, flags, terminal),
    );
}

function addInfo(program: Command, terminal: Terminal): void {
  program
    .command('info')
    .description('list what a scene holds, or the devices that can render')
    .argument('[scene]', SCENE_HELP, parsePath)
    .option('--devices', 'list the CPU and the WebGPU adapters instead')
    .option('--json', 'print it as JSON')
    .option('--root <folder>', ROOT_HELP, parsePath)
    .addHelpText('after', examples('info room.glb', 'info demo:cornell --json', 'info --devices'))
    .action(async (scene, flags) => (await import('./info.ts')).infoCommand(scene, flags, terminal));
}

function addConvert(program: Command, terminal: Terminal): void {
  program
    .command('convert')
    .description('write a scene as one GLB file')
    .argument('<scene>', SCENE_HELP, parsePath)
    .requiredOption('-o, --output <file>', 'the .glb file to write', parsePath)
    .option('--diffuse-only', 'make every surface Lambertian, and drop clear glass')
    .option('--root <folder>', ROOT_HELP, parsePath)
    .addHelpText('after', examples('convert scene.pbrt -o scene.glb'))
    .action(async (scene, flags) => (await import('./convert.ts')).convertCommand(scene, flags, terminal));
}

function addWorker(program: Command, terminal: Terminal): void {
  program
    .command('worker')
    .description('render for the commands that are given the same --queue')
    .requiredOption('--queue <url>', QUEUE_HELP)
    .option('--threads <n>', 'default: every core', parseNumber)
    .option('--lease <seconds>', "how soon a silent worker's job goes to another; default 15", parseNumber)
    .addHelpText('after', examples('worker --queue redis://render-host:6379'))
    .action(async (flags) => (await import('./worker.ts')).workerCommand(flags, terminal));
}

/** The commands and their flags. Each command's code loads only when it runs, which keeps help and errors quick. */
export function createProgram(terminal: Terminal): Command {
  const { stdout, stderr } = terminal.streams;
  const program = new Command('lightweave')
    .description('Global illumination in seconds, with no GPU and no compiler.')
    .version(createRequire(import.meta.url)('lightweave/package.json').version)
    .option('-q, --quiet', 'print only results, warnings and errors')
    .option('--debug', 'print stack traces, and every warning')
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text, write) => write(hideCredentials(text).split('\n').map(printable).join('\n')),
    })
    .addHelpText('after', examples('render demo:cornell -o cornell.png', 'info room.glb', 'help render'))
    .hook('preAction', (command) => {
      terminal.quiet = !!command.opts().quiet;
      terminal.debug = !!command.opts().debug;
    });
  for (const add of [addRender, addBake, addView, addCompare, addInfo, addConvert, addWorker]) add(program, terminal);
  for (const command of program.commands) command.showHelpAfterError(`See "lightweave help ${command.name()}".`);
  return program;
}
