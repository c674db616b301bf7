// The controls for depth of field.

import type { ViewOptions } from '../../render/prepare.ts';
import { dot, length, normalize, subtract, type Vec3 } from '../../scene/math.ts';
import { byId, input, setText } from '../dom.ts';
import type { Pose } from '../pose.ts';
import type { HomeView } from '../protocol.ts';

/** At its end, the slider gives the far distance a blur of this radius over the height of the first view. */
const MAX_BLUR = 0.05;

const rounded = (value: number): number => Number(value.toPrecision(4));

export class LensPanel {
  private widest = 0;
  /** That of the scene's camera, until the slider is moved. */
  private own?: number;
  /** It stays sharp as the camera moves. */
  private point?: Vec3;

  constructor(private readonly onChange: () => void) {
    input('aperture').oninput = () => {
      this.own = undefined;
      this.changed();
    };
    byId('autofocus').onclick = () => this.focusOn(undefined);
  }

  get aperture(): number {
    return this.own ?? rounded(this.widest * input('aperture').valueAsNumber ** 2);
  }

  /** Only what differs from the camera's own lens. */
  optionsAt({ eye, target }: Pose, home: HomeView): Pick<ViewOptions, 'aperture' | 'focus'> {
    const { aperture, point } = this;
    const depth = point && aperture ? dot(subtract(point, eye), normalize(subtract(target, eye))) : 0;
    return {
      aperture: aperture === home.aperture ? undefined : aperture,
      focus: depth > 0 ? rounded(depth) : undefined,
    };
  }

  reset({ pose, aperture }: HomeView): void {
    this.widest = Math.max(aperture, 2 * MAX_BLUR * pose.slope * length(subtract(pose.target, pose.eye)));
    this.own = aperture;
    this.point = undefined;
    input('aperture').valueAsNumber = Math.sqrt(aperture / this.widest);
    this.label();
  }

  focusOn(point: Vec3 | undefined): void {
    this.point = point;
    this.changed();
  }

  private changed(): void {
    this.label();
    this.onChange();
  }

  private label(): void {
    setText('radius', String(Number(this.aperture.toPrecision(2))));
    byId('focus-hint').hidden = this.aperture === 0;
    byId('autofocus').hidden = this.aperture === 0 || !this.point;
  }
}
