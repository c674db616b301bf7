import type { RenderStats } from '../../core/result.ts';
import { count, duration, percent } from '../../core/wording.ts';
import type { Comparison } from '../../film/compare.ts';
import { byId, create } from '../dom.ts';

/** The second method is taken for the reference. */
export function showFigures(own: RenderStats, rival: RenderStats, { error, bias }: Comparison): void {
  const both = (figure: (stats: RenderStats) => string): string[] => [own, rival].map(figure);
  const rows = [
    ['Method', ...both(({ method }) => method)],
    ['Time', ...both(({ seconds }) => duration(seconds.total))],
    ['Shadow rays a pixel', ...both(({ shadowRaysPerPixel }) => count(shadowRaysPerPixel))],
    ['Error', percent(error), 'reference'],
    ['Bias', percent(bias), ''],
  ];
  const row = ([label, ...cells]: string[]): HTMLElement =>
    create('tr', {}, create('th', { scope: 'row' }, label), ...cells.map((cell) => create('td', {}, cell)));
  byId('figures').replaceChildren(...rows.map(row));
}
