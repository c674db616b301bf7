// The viewer's state: the open scene and the camera, and what follows when either changes.

import type { RenderResult } from '../core/result.ts';
import { plural } from '../core/wording.ts';
import type { ViewOptions } from '../render/prepare.ts';
import { pictureName, renderCommand } from './command.ts';
import { byId, select, setChoices, setText } from './dom.ts';
import { BakePanel } from './panels/bake.ts';
import { LensPanel } from './panels/lens.ts';
import { LightPanel } from './panels/lights.ts';
import type { Opening } from './panels/open.ts';
import { savePicture } from './panels/save.ts';
import { readDisplay, readSettings } from './panels/settings.ts';
import { showSlice } from './panels/slice.ts';
import { describeStats, hideError, showError, showNotes, showStatus } from './panels/status.ts';
import { SurroundingsPanel } from './panels/surroundings.ts';
import { cameraOptions, type Pose } from './pose.ts';
import type { SceneFacts, Staging } from './protocol.ts';
import { type Plan, Refiner, type Step } from './refiner.ts';
import { Renderer } from './renderer.ts';
import { Screen, type Shown } from './screen.ts';

const DOING: Record<Step, string> = {
  preview: 'Preview',
  draft: 'Rendering a draft',
  final: 'Rendering',
  rival: 'Rendering the other method',
  lights: 'Separating the lights',
  passes: 'Refining',
};

export class Viewer {
  private readonly renderer = new Renderer();
  private readonly baked = new BakePanel();
  private readonly lights = new LightPanel(() => (this.screen.canRelight ? this.screen.redraw() : this.changed()));
  private readonly lens = new LensPanel(() => this.changed());
  readonly surroundings = new SurroundingsPanel(
    () => this.stage(),
    () => this.changed(),
  );
  readonly screen: Screen = new Screen(
    () => this.lights.gains,
    (shown) => (this.baked.isActive ? this.drawBaked() : this.showCommand(shown)),
  );
  private readonly refiner = new Refiner(this.renderer, {
    plan: () => this.plan(),
    progress: (step, progress) =>
      showStatus(DOING[step], step === 'passes' ? { ...progress, stage: this.summary } : progress),
    picture: (step, result, options) => this.take(step, result, options),
    rest: () => showStatus('Done', { stage: this.summary, fraction: 0 }),
    failure: showError,
  });
  private scene?: Opening & SceneFacts;
  /** Undefined while the camera is the scene's own. */
  private pose?: Pose;
  private staging: Staging = {};
  private opening?: AbortController;
  private inspection?: AbortController;
  private summary = '';
  private readonly invitation = byId('empty').textContent;

  async open(pending: Opening | Promise<Opening>): Promise<void> {
    const signal = this.beginLoading();
    try {
      const opening = await pending;
      const { source, name } = opening;
      signal.throwIfAborted();
      this.announce(opening.label);
      const facts = await this.renderer.call(
        'open',
        { source, name },
        { signal, onProgress: (p) => showStatus(`Loading ${opening.label}`, p) },
      );
      this.scene = { ...opening, ...facts };
      this.opening = undefined;
      this.staging = {};
      this.showScene(this.scene);
      this.goHome();
    } catch (error) {
      if (signal.aborted) return;
      this.opening = undefined;
      setText('empty', this.invitation);
      showError(error);
      this.changed();
    }
  }

  /** Until there is a picture, its place says what is on the way. */
  announce(label: string): void {
    setText('empty', `Loading ${label}…`);
    showStatus(`Loading ${label}`);
  }

  /** Prepares the open scene again, with the panel's light and variant. The camera stays. */
  private async stage(): Promise<void> {
    const { scene } = this;
    if (!scene) return;
    const { staging } = this.surroundings;
    const signal = this.beginLoading();
    try {
      const layers = await this.renderer.call('stage', staging, {
        signal,
        onProgress: (p) => showStatus('Loading', p),
      });
      if (String(layers) !== String(scene.lightLayers)) this.lights.list(layers);
      [scene.lightLayers, this.staging] = [layers, staging];
    } catch (error) {
      if (signal.aborted) return;
      this.surroundings.revert(this.staging);
      showError(error);
    }
    this.opening = undefined;
    this.changed();
  }

  /** Stops all other work. */
  private beginLoading(): AbortSignal {
    this.baked.stop();
    this.opening?.abort();
    this.opening = new AbortController();
    this.inspection?.abort();
    this.refiner.pause();
    hideError();
    showStatus('Loading');
    return this.opening.signal;
  }

  /** Opens another of the files that were given. */
  switchFile(name: string): void {
    if (this.scene) this.open({ ...this.scene, name, label: name });
  }

  async switchCamera(camera: string): Promise<void> {
    const { scene } = this;
    if (!scene) return;
    this.refiner.pause();
    scene.home = await this.renderer.call('home', { camera });
    this.lens.reset(scene.home);
    this.goHome();
  }

  goHome(): void {
    this.pose = undefined;
    if (this.scene) byId('frame').style.setProperty('--aspect', String(this.scene.home.aspect));
    this.changed();
  }

  move(change: (pose: Pose) => Pose): void {
    if (!this.scene) return;
    this.pose = change(this.pose ?? this.scene.home.pose);
    this.changed();
  }

  /** Everything rendered so far is out of date. */
  changed(): void {
    if (this.baked.isActive) this.screen.redraw();
    if (!this.plan()) return;
    this.inspection?.abort();
    this.screen.outdate();
    showStatus(DOING.preview);
    this.refiner.restart();
  }

  /** Bakes the scene and walks through it, or goes back to rendering. */
  async toggleBake(): Promise<void> {
    const view = this.plan()?.view;
    this.refiner.pause();
    this.screen.outdate();
    const { quality, lightGains, envRotation } = view ?? {};
    const name = this.scene && pictureName(this.scene.label);
    if (view) await this.baked.start(this.renderer, { quality, lightGains, envRotation }, name);
    else this.baked.stop();
    this.changed();
  }

  switchRival(): void {
    this.screen.dropRival();
    // A mix of layers is no fair match for the other method.
    if (this.screen.isMixed) this.changed();
    else this.refiner.resume('rival');
  }

  switchRefining(): void {
    this.refiner.resume();
  }

  /** Focuses on a point of the picture, given from 0 to 1, or opens its slice in a debug view. */
  async pick(across: number, down: number): Promise<void> {
    const options = this.plan()?.view;
    if (options?.debugView) return this.inspect(across, down);
    if (!options || this.lens.aperture === 0) return;
    const point = await this.renderer.call('pick', { options, across, down });
    if (point) this.lens.focusOn(point);
  }

  private async inspect(across: number, down: number): Promise<void> {
    const options = this.plan()?.view;
    if (!options?.debugView || options.method !== 'weave') return;
    this.refiner.pause();
    this.inspection?.abort();
    this.inspection = new AbortController();
    const { signal } = this.inspection;
    const request = { options, x: Math.floor(across * options.width), y: Math.floor(down * options.height) };
    try {
      const entries = await this.renderer.call('inspect', request, {
        signal,
        onProgress: (p) => showStatus('Opening the slice', p),
      });
      if (entries) showSlice(entries);
      else
        showError(
          'That point has no sampled slice: it shows no diffuse surface, or its lights are all traced in full.',
        );
      this.refiner.resume();
    } catch (error) {
      if (!signal.aborted) showError(error);
    }
  }

  async save(format: 'png' | 'exr'): Promise<void> {
    if (this.scene && this.baked.isActive) return this.baked.save(pictureName(this.scene.label), format);
    const { shown } = this.screen;
    if (shown && this.scene) await savePicture(pictureName(this.scene.label), format, shown, this.lights.gains);
  }

  private plan(): Plan | undefined {
    if (!this.scene || this.opening || this.baked.isActive) return undefined;
    const { view, rival, refine } = readSettings(this.scene.home.aspect);
    // A single group needs no render of its own: an undimmed picture is its layer.
    const fewestToSeparate = this.lights.gains ? 1 : 2;
    const { home } = this.scene;
    const camera = { ...(this.pose && cameraOptions(this.pose)), ...this.lens.optionsAt(this.pose ?? home.pose, home) };
    return {
      view: { ...view, ...camera, envRotation: this.surroundings.rotation, lightGains: this.lights.gains },
      rival,
      refine,
      separateLights: !view.debugView && !rival && this.scene.lightLayers.length >= fewestToSeparate,
    };
  }

  private take(step: Step, result: RenderResult, options: ViewOptions): void {
    byId('empty').hidden = true;
    byId('frame').hidden = false;
    this.screen.take(step, result, options);
    if (step !== 'final' && step !== 'passes') return;
    const [only, ...others] = this.scene?.lightLayers ?? [];
    if (only && others.length === 0 && !options.lightGains && !options.debugView) {
      this.screen.take('lights', { ...result, layers: { [only]: result.image } }, options);
    }
    this.summary = describeStats(result.stats);
    if (step === 'final') showNotes([...result.warnings, ...result.notices, ...(this.scene?.warnings ?? [])]);
  }

  private showScene(scene: Opening & SceneFacts): void {
    const { label, name, candidates = [], triangles, cameras, variants, home, lightLayers, warnings } = scene;
    document.title = `${label} · Lightweave`;
    setText('title', `${label} · ${plural(triangles, 'triangle')}`);
    select('demo').value = label.startsWith('demo:') ? label : '';
    setChoices('scene-file', candidates, name);
    setChoices(
      'camera',
      cameras.map((camera, index): [string, string] => [String(index), camera]),
    );
    byId('scene-row').hidden = candidates.length < 2;
    byId('camera-row').hidden = cameras.length < 2;
    this.lights.list(lightLayers);
    this.surroundings.reset(variants, home.pose.up);
    this.lens.reset(home);
    showNotes(warnings);
  }

  private drawBaked(): void {
    const { shown } = this.screen;
    if (shown && this.scene) this.baked.draw(this.pose ?? this.scene.home.pose, shown.display);
  }

  private showCommand({ stops, passes }: Shown): void {
    const view = this.plan()?.view;
    if (!view || !this.scene) return;
    const display = { ...readDisplay(), exposure: stops };
    setText('command', renderCommand(this.scene.label, { ...view, passes }, display, this.staging));
  }
}
