import { checkWritable, identityOf } from '../node/files.ts';
import { OptionError } from '../scene/errors.ts';

type Paths = (string | undefined)[];

/** The files that a command reads and those that it will write. */
export class NamedFiles {
  private constructor(private readonly taken: Set<string>) {}

  static async reading(inputs: Paths): Promise<NamedFiles> {
    return new NamedFiles(new Set(await Promise.all(inputs.filter((path) => path !== undefined).map(identityOf))));
  }

  /** Fails before the work starts if an output can't be written, or would replace an input or another output. */
  async claim(outputs: Paths): Promise<void> {
    for (const output of outputs.filter((path) => path !== undefined)) {
      const identity = await identityOf(output);
      if (this.taken.has(identity)) throw new OptionError(`${output} is named twice, and would be overwritten`);
      await checkWritable(output);
      this.taken.add(identity);
    }
  }
}

export async function checkOutputs(outputs: Paths, inputs: Paths): Promise<void> {
  await (await NamedFiles.reading(inputs)).claim(outputs);
}
