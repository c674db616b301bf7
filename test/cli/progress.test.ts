import { afterEach, expect, test, vi } from 'vitest';
import { showProgress } from '../../src/cli/progress.ts';
import { Terminal } from '../../src/cli/terminal.ts';
import { fakeStreams } from './lightweave.ts';

afterEach(() => vi.unstubAllEnvs());

/** Ten thousand reports over 100 seconds of a made-up clock. */
function report(stream, quiet = false) {
  vi.stubEnv('TERM', 'xterm');
  const streams = fakeStreams(stream);
  const terminal = Object.assign(new Terminal(streams), { quiet });
  let seconds = 0;
  const show = showProgress(terminal, () => seconds);
  for (let i = 0; i <= 10_000; i++) {
    seconds = i / 100;
    show({ stage: i < 2500 ? 'Tracing lights' : 'Shading', fraction: i / 10_000 });
  }
  terminal.say('Done.');
  return streams.written.stderr;
}

test.each([80, 30])('a terminal of %i columns gets one line, redrawn and then cleared', (columns) => {
  const frames = report({ isTTY: true, columns }).split('\r\x1b[K');
  expect(frames.pop()).toBe('Done.\n');
  expect(frames).toContainEqual(expect.stringContaining(' 25% Shading, 1 min 15 s left'));
  expect(frames.filter((frame) => frame.length >= columns || frame.includes('\n'))).toEqual([]);
  expect(frames.length).toBeLessThan(1100);
});

test('a log gets a few plain lines, and --quiet none', () => {
  const log = report({});
  expect(log).toMatch(/^([ -~]+\n){5,12}$/);
  expect(log).toContain('50% Shading, 50 s left');
  expect(report({ isTTY: true }, true)).toBe('');
});
