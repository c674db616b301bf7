import type { Progress } from '../core/options.ts';
import { duration } from '../core/wording.ts';
import type { Terminal } from './terminal.ts';

const REDRAW_SECONDS = 0.1;
const BAR_CELLS = 24;
/** A log gets a line for each tenth of the work at most, and none sooner than this after the last. */
const LOG_SECONDS = 2;

function timeLeft(elapsed: number, fraction: number): string {
  if (elapsed < 0.5 || fraction < 0.02 || fraction >= 1) return '';
  return `, ${duration(Math.ceil((elapsed * (1 - fraction)) / fraction), 0)} left`;
}

function bar(fraction: number, cells: number): string {
  return cells < 4 ? '' : `${'█'.repeat(Math.floor(fraction * cells)).padEnd(cells, '░')} `;
}

/** A bar on a live terminal, and a few plain lines anywhere else. */
export function showProgress(
  terminal: Terminal,
  now: () => number = () => performance.now() / 1000,
): (progress: Progress) => void {
  const start = now();
  let shown: (Progress & { elapsed: number }) | undefined;

  function isDue({ stage, fraction }: Progress, elapsed: number): boolean {
    if (!shown) return true;
    if (terminal.isLive) return stage !== shown.stage || elapsed - shown.elapsed >= REDRAW_SECONDS;
    return fraction < 1 && fraction - shown.fraction >= 0.1 && elapsed - shown.elapsed >= LOG_SECONDS;
  }

  return (progress) => {
    const elapsed = now() - start;
    if (!isDue(progress, elapsed)) return;
    shown = { ...progress, elapsed };
    const { stage, fraction } = progress;
    const text = `${String(Math.floor(100 * fraction)).padStart(3)}% ${stage}${timeLeft(elapsed, fraction)}`;
    if (terminal.isLive) terminal.status(bar(fraction, Math.min(BAR_CELLS, terminal.columns - 50)) + text);
    else terminal.say(text);
  };
}
