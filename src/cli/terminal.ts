import { inspect } from 'node:util';
import { explainCap } from '../backends/node/address-space.ts';
import { printable } from '../formats/text.ts';
import { InputError, OptionError } from '../scene/errors.ts';

interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

export interface Streams {
  stdout: Stream;
  stderr: Stream;
}

const CLEAR_LINE = '\r\x1b[K';
const MOST_WARNINGS = 50;
/** As V8 words it, such as when a decoder's own WebAssembly memory finds no room. */
const NO_MEMORY = /out of memory|allocation failed|not allocate/i;

/** All that the command prints. Results go to standard output and the rest to standard error, always as plain text. */
export class Terminal {
  quiet = false;
  debug = false;
  private hasStatus = false;
  private warnings = 0;

  constructor(
    readonly streams: Streams,
    private readonly started: number = performance.now(),
  ) {}

  /** The seconds that the user has waited for. */
  get elapsed(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** Whether a line can be drawn over. */
  get isLive(): boolean {
    return !!this.streams.stderr.isTTY && process.env.TERM !== 'dumb';
  }

  get columns(): number {
    return this.streams.stderr.columns || 80;
  }

  result(lines: string[]): void {
    this.clearStatus();
    this.streams.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
  }

  /** The escapes that `printable` makes are also JSON's, so the value stays the same. */
  json(value: unknown): void {
    this.result(JSON.stringify(value, null, 2).split('\n'));
  }

  line(text: string): void {
    this.clearStatus();
    this.streams.stderr.write(`${printable(text)}\n`);
  }

  /** Left out by --quiet. */
  say(text: string): void {
    if (!this.quiet) this.line(text);
  }

  warn(text: string): void {
    this.warnings++;
    if (this.debug || this.warnings <= MOST_WARNINGS) this.line(`warning: ${text}`);
    else if (this.warnings === MOST_WARNINGS + 1) this.line('warning: there are more warnings; --debug shows them');
  }

  /** The next scene's warnings are counted from the start. */
  resetWarnings(): void {
    this.warnings = 0;
  }

  error(text: string): void {
    this.line(`error: ${text}`);
  }

  /** @param subject What failed, if the error does not say. */
  failure(error: unknown, subject?: string): void {
    const isExpected = error instanceof InputError || error instanceof OptionError;
    const message = error instanceof Error ? error.message : String(error);
    const cap = NO_MEMORY.test(message) && explainCap();
    const hint = cap ? `: ${cap}` : isExpected || this.debug ? '' : ' (--debug shows where)';
    this.error(`${subject && !message.startsWith(subject) ? `${subject}: ` : ''}${message}${hint}`);
    if (this.debug) for (const line of inspect(error).split('\n')) this.line(line);
  }

  /** On a live terminal, a line that the next output replaces. */
  status(text: string): void {
    if (this.quiet || !this.isLive) return;
    this.streams.stderr.write(CLEAR_LINE + printable(text).slice(0, this.columns - 1));
    this.hasStatus = true;
  }

  clearStatus(): void {
    if (this.hasStatus) this.streams.stderr.write(CLEAR_LINE);
    this.hasStatus = false;
  }
}
