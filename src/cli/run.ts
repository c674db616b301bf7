import { CommanderError } from 'commander';
import { OptionError } from '../scene/errors.ts';
import { createProgram } from './program.ts';
import { type Streams, Terminal } from './terminal.ts';

const [SUCCESS, FAILURE, WRONG_CALL] = [0, 1, 2];

/**
 * Runs the command on its arguments and gives the exit code.
 * @param started When it was called, by `performance.now`.
 */
export async function run(args: string[], streams: Streams, started?: number): Promise<number> {
  const terminal = new Terminal(streams, started);
  try {
    await createProgram(terminal).parseAsync(args, { from: 'user' });
    return SUCCESS;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? SUCCESS : WRONG_CALL;
    terminal.failure(error);
    return error instanceof OptionError ? WRONG_CALL : FAILURE;
  }
}
