import { checkWritable, isSameFile } from '../node/files.ts';
import { OptionError } from '../scene/errors.ts';

/** Fails before the work starts if an output can't be written, or would replace an input or another output. */
export async function checkOutputs(outputs: (string | undefined)[], inputs: (string | undefined)[]): Promise<void> {
  const taken = inputs.filter((path) => path !== undefined);
  for (const output of outputs.filter((path) => path !== undefined)) {
    for (const other of taken) {
      if (await isSameFile(output, other)) throw new OptionError(`${output} is named twice, and would be overwritten`);
    }
    await checkWritable(output);
    taken.push(output);
  }
}
