// Holds the newest pictures of the view, and shows them under the display settings and the dimmers.
import { toImageData } from '../browser/image-data.ts';
import type { LightGains } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import { compareImages } from '../film/compare.ts';
import { type DisplayOptions, toDisplay } from '../film/display.ts';
import { autoExposure } from '../film/exposure.ts';
import type { Image } from '../film/image.ts';
import { mixLights } from '../relight/mix.ts';
import type { ViewOptions } from '../render/prepare.ts';
import { byId, input, setText } from './dom.ts';
import { showFigures } from './panels/figures.ts';
import { readDisplay } from './panels/settings.ts';
import type { Step } from './refiner.ts';

export function paint(id: string, pixels: ImageData): void {
  const canvas = Object.assign(byId<HTMLCanvasElement>(id), { width: pixels.width, height: pixels.height });
  canvas.getContext('2d')?.putImageData(pixels, 0, 0);
}

/** What is on the screen. */
export interface Shown {
  image: Image;
  display: DisplayOptions;
  /** The exposure that the command needs on top of its own. */
  stops: number;
  /** If there was more than one. */
  passes?: number;
  layers?: RenderResult['layers'];
}

export class Screen {
  private main?: { result: RenderResult; options: ViewOptions };
  private rival?: RenderResult;
  private layers?: RenderResult['layers'];
  /** Taken with the lights undimmed, so that dimming one darkens the picture. */
  private metered = 0;
  private frame = 0;

  constructor(
    private readonly readGains: () => LightGains | undefined,
    private readonly onDraw: (shown: Shown) => void,
  ) {}

  /** Whether the dimmers act with no new render. */
  get canRelight(): boolean {
    return !!this.layers && !this.rival;
  }

  /** Whether the dimmers have moved since the main picture was rendered. */
  get isMixed(): boolean {
    return JSON.stringify(this.readGains()) !== JSON.stringify(this.main?.options.lightGains);
  }

  /** The view has changed; the main picture stays until the next one comes. */
  outdate(): void {
    this.layers = undefined;
    this.dropRival();
  }

  dropRival(): void {
    this.rival = undefined;
    byId('rival').hidden = byId('comparison').hidden = true;
  }

  take(step: Step, result: RenderResult, options: ViewOptions): void {
    if (step === 'rival') this.rival = result;
    else if (step === 'lights') this.layers = result.layers;
    else this.main = { result, options };
    const isFirstUndimmed = step === 'lights' ? !!this.main?.options.lightGains : step !== 'rival';
    if (isFirstUndimmed && !options.lightGains && !options.debugView) {
      this.metered = result.exposure ?? autoExposure(result.image);
    }
    this.draw();
  }

  get shown(): Shown | undefined {
    if (!this.main) return undefined;
    const { result, options } = this.main;
    if (options.debugView) return { image: result.image, display: { toneMapping: 'linear', exposure: 0 }, stops: 0 };
    const gains = this.readGains();
    const image = this.layers && this.isMixed ? mixLights(this.layers, gains) : result.image;
    const { toneMapping = result.toneMapping, exposure: added } = readDisplay();
    const exposure = this.metered + added;
    const own = result.exposure ?? (gains ? autoExposure(image) : this.metered);
    const passes = options.passes && result.stats.passes;
    return { image, display: { toneMapping, exposure }, stops: exposure - own, passes, layers: this.layers };
  }

  /** Draws once before the next frame, however often it is asked. */
  redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  private draw(): void {
    const { shown, main, rival } = this;
    if (!shown || !main) return;
    paint('picture', toImageData(toDisplay(shown.image, shown.display)));
    if (rival) this.drawRival(shown, main.result, rival);
    this.onDraw(shown);
  }

  private drawRival({ image, display }: Shown, own: RenderResult, rival: RenderResult): void {
    const comparison = compareImages(image, rival.image);
    const isDifference = input('difference').checked;
    const right = isDifference
      ? toDisplay(comparison.difference, { ...display, toneMapping: 'linear' })
      : toDisplay(rival.image, display);
    paint('rival-picture', toImageData(right));
    setText('left-label', own.stats.method);
    setText('right-label', isDifference ? `difference from ${rival.stats.method} ×8` : rival.stats.method);
    showFigures(own.stats, rival.stats, comparison);
    byId('rival').hidden = byId('comparison').hidden = false;
  }
}
