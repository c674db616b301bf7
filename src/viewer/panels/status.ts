// What the page says in words: progress, results, notes and errors.

import type { Progress } from '../../core/options.ts';
import type { RenderStats } from '../../core/result.ts';
import { accuracy, duration, plural } from '../../core/wording.ts';
import { byId, create, setText } from '../dom.ts';

export function showStatus(status: string, { stage, fraction }: Progress = { stage: '', fraction: 0 }): void {
  setText('status', status);
  setText('detail', stage);
  byId<HTMLProgressElement>('progress').value = fraction;
}

export function describeStats(stats: RenderStats): string {
  const { width, height, seconds, threads, vpls } = stats;
  const facts = [
    `${width}×${height}`,
    `${duration(seconds.total)} on ${plural(threads, 'thread')}${crossOriginIsolated ? '' : ' (the page is not isolated)'}`,
    vpls > 0 && plural(vpls, 'VPL'),
    accuracy(stats),
  ];
  return facts.filter(Boolean).join(' · ');
}

export function showNotes(notes: string[]): void {
  byId('notes').hidden = notes.length === 0;
  setText('notes-title', plural(notes.length, 'note'));
  byId('notes-list').replaceChildren(...notes.map((note) => create('li', {}, note)));
}

export function showError(error: unknown): void {
  byId('error').hidden = false;
  setText('error-text', error instanceof Error ? error.message : String(error));
  showStatus('Stopped');
}

export function hideError(): void {
  byId('error').hidden = true;
}
