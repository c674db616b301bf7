import type { LightGains, LightLayer } from '../../core/options.ts';
import { srgbToLinear } from '../../film/srgb.ts';
import type { Rgb } from '../../scene/math.ts';
import { byId, create } from '../dom.ts';

const WHITE = '#ffffff';
/** A dimmer runs from 0 to 2, and its gain is this power of that: fine steps near dark, and room to turn a light up. */
const DIMMER_POWER = 4;

const levelOf = (dimmer: HTMLInputElement): number => dimmer.valueAsNumber ** DIMMER_POWER;

/** A dimmer and a colour for each light group. */
export class LightPanel {
  private rows: { layer: LightLayer; dimmer: HTMLInputElement; colour: HTMLInputElement }[] = [];

  constructor(private readonly onChange: () => void) {
    byId('reset-lights').onclick = () => {
      if (!this.gains) return;
      this.list(this.rows.map(({ layer }) => layer));
      onChange();
    };
  }

  /** Undefined while every light is as the scene has it. */
  get gains(): LightGains | undefined {
    const changed = this.rows.filter(({ dimmer, colour }) => levelOf(dimmer) !== 1 || colour.value !== WHITE);
    const entries = changed.map(({ layer, dimmer, colour }) => {
      const tint = [1, 3, 5].map((at) => srgbToLinear(Number.parseInt(colour.value.slice(at, at + 2), 16) / 255));
      const gain = tint.map((share) => Number((share * levelOf(dimmer)).toPrecision(3))) as Rgb;
      return [layer, colour.value === WHITE ? gain[0] : gain];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }

  list(layers: LightLayer[]): void {
    this.rows = [];
    byId('lights').replaceChildren(...layers.map((layer) => this.addRow(layer)));
  }

  private addRow(layer: LightLayer): HTMLElement {
    const name = layer.slice('light_'.length).replaceAll('_', ' ');
    const colour = create('input', { type: 'color', value: WHITE, ariaLabel: `Colour of ${name}` });
    const dimmer = create('input', {
      type: 'range',
      min: '0',
      max: '2',
      step: '0.02',
      value: '1',
      ariaLabel: `Dim ${name}`,
    });
    const level = create('output', { ariaHidden: 'true' }, '100%');
    const oninput = (): void => {
      level.value = dimmer.ariaValueText = `${Math.round(100 * levelOf(dimmer))}%`;
      this.onChange();
    };
    this.rows.push({ layer, dimmer, colour });
    return create('div', { className: 'light', oninput }, colour, create('span', { title: name }, name), dimmer, level);
  }
}
