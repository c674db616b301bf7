import { writeFileAtomically } from '../node/files.ts';
import { nodeCodecs } from '../node/images-codecs.ts';
import { diffuseOnly } from '../scene/diffuse-only.ts';
import { OptionError } from '../scene/errors.ts';
import { countTriangles } from '../scene/scene.ts';
import { interruptible } from './interrupt.ts';
import { loadAndWarn } from './load.ts';
import { checkOutputs } from './outputs.ts';
import type { Terminal } from './terminal.ts';
import { megabytes, plural } from './wording.ts';

interface ConvertFlags {
  output: string;
  diffuseOnly?: boolean;
  root?: string;
}

export async function convertCommand(source: string, flags: ConvertFlags, terminal: Terminal): Promise<void> {
  const { output, root } = flags;
  if (!/\.glb$/i.test(output)) throw new OptionError(`can't write ${output}: its name must end in .glb`);
  await checkOutputs([output], [source]);

  const loaded = await loadAndWarn(source, root, terminal);
  const scene = flags.diffuseOnly ? diffuseOnly(loaded) : loaded;
  const { writeGlb } = await import('../formats/gltf/write.ts');
  const { bytes, warnings } = await writeGlb(scene, nodeCodecs);
  for (const warning of warnings) terminal.warn(warning);
  await interruptible(terminal, () => writeFileAtomically(output, bytes));
  terminal.say(`Wrote ${output}: ${plural(countTriangles(scene), 'triangle')}, ${megabytes(bytes.length)}.`);
}
