import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { InputError, OptionError } from '../scene/errors.ts';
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
    const isExpected = error instanceof InputError || error instanceof OptionError;
    const hint = isExpected || terminal.debug ? '' : ' (--debug shows where)';
    terminal.error(`${error instanceof Error ? error.message : error}${hint}`);
    if (terminal.debug) for (const line of inspect(error).split('\n')) terminal.line(line);
    return error instanceof OptionError ? WRONG_CALL : FAILURE;
  }
}
