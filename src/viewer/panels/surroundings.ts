// The controls for what lights the scene, and for its variant.
import { radians, type Vec3 } from '../../scene/math.ts';
import { byId, input, select, setChoices, setText } from '../dom.ts';
import type { Staging } from '../protocol.ts';

const LIGHTS: [string, string][] = [
  ['', 'automatic'],
  ['studio', 'studio'],
  ['sky', 'soft daylight'],
  ['sun', 'sun and sky'],
];
/** Before any rotation, the sun stands this many degrees to the left of the model's front. */
const SUN_AZIMUTH = 40;

function sunDirection(degrees: number, skyUp: Staging['skyUp']): Vec3 {
  const level = Math.cos(radians(degrees));
  const [left, ahead] = [Math.sin, Math.cos].map((share) => level * share(radians(SUN_AZIMUTH)));
  const height = Math.sin(radians(degrees));
  return (skyUp ? [-left, -ahead, height] : [-left, height, ahead]).map((value) => Number(value.toFixed(3))) as Vec3;
}

export class SurroundingsPanel {
  private map?: File;
  private skyUp: Staging['skyUp'];

  /** @param onStage The scene must be prepared again. @param onTurn Only the picture is out of date. */
  constructor(
    private readonly onStage: () => void,
    onTurn: () => void,
  ) {
    setChoices('light', LIGHTS);
    for (const id of ['light', 'variant', 'sun-height', 'ground']) byId(id).onchange = () => this.stage();
    input('sun-height').oninput = () => this.label();
    input('rotation').oninput = () => {
      this.label();
      onTurn();
    };
    this.label();
  }

  get staging(): Staging {
    const light = select('light').value;
    const isSky = light !== '' && light !== 'studio';
    return {
      studio: light === 'studio' || undefined,
      sky: light === 'sky' || undefined,
      sun: light === 'sun' ? sunDirection(input('sun-height').valueAsNumber, this.skyUp) : undefined,
      env: light === 'map' ? this.map : undefined,
      skyUp: isSky ? this.skyUp : undefined,
      ground: select('ground').value === '' ? undefined : select('ground').value === 'on',
      variant: select('variant').selectedIndex > 0 ? select('variant').value : undefined,
    };
  }

  get rotation(): number | undefined {
    return input('rotation').valueAsNumber || undefined;
  }

  /** For a new scene, in its own light. A dropped sky stays in the menu. */
  reset(variants: string[], up: Vec3): void {
    this.skyUp = up[2] === 1 ? 'z' : undefined;
    setChoices('variant', [['', 'default'], ...variants]);
    byId('variant-row').hidden = variants.length === 0;
    select('light').value = select('ground').value = '';
    input('rotation').value = '0';
    this.label();
  }

  useMap(map: File): void {
    this.map = map;
    setChoices('light', [...LIGHTS, ['map', map.name]], 'map');
    this.stage();
  }

  /** Shows what the scene still has, after a change that failed. */
  revert({ studio, sky, sun, env, ground, variant = '' }: Staging): void {
    if (select('light').value === 'map') this.map = env;
    const light = studio ? 'studio' : sky ? 'sky' : sun ? 'sun' : env ? 'map' : '';
    setChoices('light', this.map ? [...LIGHTS, ['map', this.map.name]] : LIGHTS, light);
    select('ground').value = ground === undefined ? '' : ground ? 'on' : 'off';
    select('variant').value = variant;
    this.label();
  }

  private stage(): void {
    this.label();
    this.onStage();
  }

  private label(): void {
    byId('sun-row').hidden = select('light').value !== 'sun';
    for (const id of ['sun-height', 'rotation']) setText(`${id}-degrees`, `${input(id).value}°`);
  }
}
