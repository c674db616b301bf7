import { megabytes, plural } from '../core/wording.ts';
import { checkSceneName, writeScene } from '../node/write-scene.ts';
import { diffuseOnly } from '../scene/diffuse-only.ts';
import { countTriangles } from '../scene/scene.ts';
import { interruptible } from './interrupt.ts';
import { loadAndWarn } from './load.ts';
import { checkOutputs } from './outputs.ts';
import type { Terminal } from './terminal.ts';

interface ConvertFlags {
  output: string;
  diffuseOnly?: boolean;
  root?: string;
}

export async function convertCommand(source: string, flags: ConvertFlags, terminal: Terminal): Promise<void> {
  const { output, root } = flags;
  checkSceneName(output);
  await checkOutputs([output], [source]);

  const loaded = await loadAndWarn(source, root, terminal);
  const scene = flags.diffuseOnly ? diffuseOnly(loaded) : loaded;
  terminal.status(`Writing ${output}`);
  const { bytes, warnings } = await interruptible(terminal, () => writeScene(output, scene));
  for (const warning of warnings) terminal.warn(warning);
  terminal.say(`Wrote ${output}: ${plural(countTriangles(scene), 'triangle')}, ${megabytes(bytes)}.`);
}
