// The menus of the side panel, and the render options that they stand for.

import { DEBUG_VIEWS, type DebugView, METHODS, type Method, QUALITIES, type Quality } from '../../core/options.ts';
import type { DisplayOptions } from '../../film/display.ts';
import { TONE_MAPPINGS, type ToneMapping } from '../../film/tone-mapping.ts';
import { byId, input, select, setChoices, setText } from '../dom.ts';
import type { Plan } from '../refiner.ts';

const WIDTHS = ['320', '640', '1024', '1280', '1920', '3840'];
/** A picture that fits the window stops here, to stay quick on a large screen. */
const MOST_FITTED_PIXELS = 1_000_000;
const DEBUG_TEXTS: Record<DebugView, [label: string, legend: string]> = {
  slices: ['slices', 'Each patch shares one cut.'],
  cut: ['cut size', 'From 16 lights to 2,048.'],
  rays: ['shadow rays', 'From 1 ray a point to 1,024.'],
  error: ['estimated error', 'From 0 to 5%.'],
};

/** The address may choose the method, the quality and the width. */
export function fillSettings(query: URLSearchParams): void {
  const asked = query.get('width') ?? '';
  const widths = /^[1-9]\d{0,3}$/.test(asked) ? [...new Set([asked, ...WIDTHS])] : WIDTHS;
  setChoices('method', METHODS, query.get('method') ?? 'weave');
  setChoices('quality', QUALITIES, query.get('quality') ?? 'normal');
  setChoices('width', [['', 'fit the window'], ...widths], asked);
  setChoices('show', [['', 'picture'], ...DEBUG_VIEWS.map((view): [string, string] => [view, DEBUG_TEXTS[view][0]])]);
  setChoices('tone-map', [['', 'automatic'], ...TONE_MAPPINGS]);
  setChoices('compare', [['', 'nothing'], ...METHODS]);
}

/** Brings the menus into line with each other. */
export function reconcileSettings(): void {
  const method = select('method').value;
  const show = select('show');
  show.disabled = method === 'brute' || method === 'path';
  if (show.disabled) show.value = '';
  const view = show.value as DebugView | '';
  const canInspect = !!view && method === 'weave';
  select('compare').disabled = !!view;
  input('refine').disabled = method !== 'weave' || !!view || select('quality').value === 'draft';
  byId('legend').hidden = !view;
  if (view) setText('legend', `${DEBUG_TEXTS[view][1]}${canInspect ? ' Click a slice to see its matrix.' : ''}`);
  byId('picture').classList.toggle('inspectable', canInspect);
}

export function readSettings(aspect: number): Pick<Plan, 'view' | 'rival' | 'refine'> {
  const stage = byId('stage');
  const room = Math.min(stage.clientWidth, stage.clientHeight * aspect) * devicePixelRatio;
  const fitted = Math.max(16, Math.floor(Math.min(room, Math.sqrt(MOST_FITTED_PIXELS * aspect))));
  const width = Number(select('width').value) || fitted;
  const debugView = (select('show').value || undefined) as DebugView | undefined;
  const view = {
    width,
    height: Math.max(1, Math.round(width / aspect)),
    method: select('method').value as Method,
    quality: select('quality').value as Quality,
    camera: select('camera').selectedIndex > 0 ? select('camera').value : undefined,
    debugView,
  };
  const refine = input('refine').checked && !input('refine').disabled;
  return {
    view,
    refine,
    rival: debugView ? undefined : ((select('compare').value || undefined) as Method | undefined),
  };
}

export const readDisplay = (): DisplayOptions & { exposure: number } => ({
  toneMapping: (select('tone-map').value || undefined) as ToneMapping | undefined,
  exposure: input('exposure').valueAsNumber,
});
