import { percent } from '../core/wording.ts';
import { compareImages } from '../film/compare.ts';
import { autoExposure } from '../film/exposure.ts';
import { outputFormat } from '../formats/images/encode.ts';
import { readImage, writeImage } from '../node/images.ts';
import { OptionError } from '../scene/errors.ts';
import { interruptible } from './interrupt.ts';
import { checkOutputs } from './outputs.ts';
import type { Terminal } from './terminal.ts';

interface CompareFlags {
  stride?: number;
  shrink?: number;
  output?: string;
  json?: boolean;
}

export async function compareCommand(
  imagePath: string,
  referencePath: string,
  { stride = 1, shrink = 1, output, json }: CompareFlags,
  terminal: Terminal,
): Promise<void> {
  for (const [name, value] of Object.entries({ stride, shrink })) {
    if (!Number.isInteger(value) || value < 1) throw new OptionError(`--${name} must be a whole number from 1 up`);
  }
  if (output) outputFormat(output);
  await checkOutputs([output], [imagePath, referencePath]);

  const [image, reference] = await Promise.all([readImage(imagePath), readImage(referencePath)]);
  const names = { image: imagePath, reference: referencePath };
  const { error, bias, difference } = compareImages(image, reference, { stride, shrink, names });
  if (output) {
    // Metering the difference itself would make every error look equally large.
    const display = { exposure: autoExposure(reference), toneMapping: 'linear' } as const;
    await interruptible(terminal, () => writeImage(output, difference, display));
  }
  if (json) terminal.json({ error, bias, width: difference.width, height: difference.height });
  else terminal.result([`error ${percent(error)}  bias ${bias < 0 ? '' : '+'}${percent(bias)}`]);
}
