// The views that the corrector learns from. None is of the eight scenes on which it is compared with Cycles.
import { loadNamed, type SceneName } from '../bench/support/scenes.ts';
import { box, extrude, sheet } from '../src/demos/kit/boxes.ts';
import { rectangle, times } from '../src/demos/kit/curves.ts';
import { block, type Model, part, pitch, place, resize, turn } from '../src/demos/kit/model.ts';
import { pick, type Random } from '../src/demos/kit/random.ts';
import { createMaterial, createScene, type RenderOptions, type Scene, sunAndSky } from '../src/index.ts';
import { add, column, scale, type Vec3 } from '../src/scene/math.ts';
import { emits } from '../src/world/materials.ts';
import { anyMaterial, anyProp, between, frame, paintwork, refinish, tint } from './props.ts';

export interface View {
  scene: Scene;
  options: RenderOptions;
}

const daylight = (random: Random): RenderOptions => {
  const { environment, sun } = sunAndSky({ sunDirection: [random(-1, 0.3), random(0.2, 0.9), random(-1, 0.3)] });
  return random() < 0.5 ? { environment, sun } : { environment };
};

/** It shines down, with about the given power. */
function lamp(random: Random, at: Vec3, power: number): Model {
  const side = between(random, 0.08, 1.5);
  const material = createMaterial({ name: 'lamp', emission: tint(random, power / side ** 2, 0.4) });
  return [part(sheet(side, side), material, at, pitch(90))];
}

/** In the plane z = 0, facing +z. */
function wall(random: Random, width: number, height: number, windows: number): Model {
  const [paint, trim] = [paintwork(random, 0.25), paintwork(random, 0.1)];
  const bays = times(3, (i) => ({
    x: ((i - 1) * width) / 3,
    half: random(0.3, width / 8),
    top: random(1.9, height - 0.3),
  }));
  const holes = bays.slice(0, windows).map(({ x, half, top }) => rectangle(x - half, 0.9, x + half, top));
  const details = bays.flatMap(({ x, half, top }, i) => {
    const inner =
      i < windows
        ? times(3, (k) => [
            part(box([0.03, top - 0.9, 0.04]), trim, [((k - 1) * half) / 2, 0, -0.15]),
            part(box([2 * half, 0.03, 0.04]), trim, [0, (k - 1) * 0.3, -0.15]),
          ]).flat()
        : [part(box([2 * half, top - 0.9, 0.01]), random() < 0.5 ? paintwork(random, 0.8) : anyMaterial(random))];
    return [
      ...place([...inner, ...frame(random, 2 * half, top - 0.9, trim)], [x, (top + 0.9) / 2, 0]),
      ...place(frame(random, 2 * half, 0.35, trim), [x, 0.45, 0]),
    ];
  });
  const cornice = times(4, (i) =>
    block([-width / 2, height - 0.04 * (i + 1), 0], [width / 2, height, 0.12 - 0.03 * i], trim),
  );
  const outline = rectangle(-width / 2 - 0.3, -0.1, width / 2 + 0.3, height + 0.1);
  return [part(extrude(outline, 0.3, holes), paint), ...details, ...cornice];
}

function room(random: Random): View {
  const [side, height, isDay] = [random(4.5, 8), random(2.6, 3.4), random() < 0.7];
  const half = side / 2;
  const spot = (y: number): Vec3 => [random(-0.85, 0.85) * half, y, random(-0.85, 0.5) * half];
  const walls = times(4, (i) => {
    const windows = isDay && (i < 2 || random() < 0.3) ? Math.ceil(random(0, 3)) : 0;
    return place(place(wall(random, side, height, windows), [0, 0, -half]), [0, 0, 0], turn(90 * i));
  });
  const instances = [
    block([-half, -0.2, -half], [half, 0, half], paintwork(random, 0.7)),
    block([-half, height, -half], [half, height + 0.2, half], paintwork(random, 0)),
    ...walls.flat(),
    ...times(Math.floor(random(10, 45)), () => place(anyProp(random), spot(0), resize(random(0.4, 1.2)))).flat(),
    ...times(isDay ? 0 : Math.ceil(random(0, 4)), () => lamp(random, spot(height - random(0.02, 0.8)), 5)).flat(),
  ];
  const eye: Vec3 = [random(-0.7, 0.7) * half, random(1, 1.8), 0.9 * half];
  return {
    scene: createScene({ instances }),
    options: { eye, target: spot(random(0, 1.5)), ...(isDay && daylight(random)) },
  };
}

function stillLife(random: Random): View {
  const spot = (reach: number, y: number): Vec3 => [random(-reach, reach), y, random(-reach, reach)];
  const props = times(Math.floor(random(5, 16)), () => place(anyProp(random, 0.75), spot(1.1, random(0, 0.6)))).flat();
  const eye: Vec3 = [random(-2, 2), random(0.8, 2.5), 5];
  const lens = random() < 0.2 ? { aperture: random(0.02, 0.1), focus: random(4, 6) } : {};
  const options = { eye, target: spot(0.3, 0.5), ...lens };
  if (random() < 0.3)
    return { scene: createScene({ instances: props }), options: { ...options, studio: true, ground: false } };
  const floor = block([-15, -0.2, -15], [15, 0, 15], paintwork(random, 0.3));
  const isDay = random() < 0.4;
  const lamps = times(isDay ? 0 : 3, () => lamp(random, spot(3, random(2.5, 4)), 10)).flat();
  return {
    scene: createScene({ instances: [floor, ...props, ...lamps] }),
    options: { ...options, ...(isDay && daylight(random)) },
  };
}

/** A finished scene, with some of its materials changed, looked at a little to one side. */
const restyled =
  (name: SceneName) =>
  async (random: Random): Promise<View> => {
    const scene = await loadNamed(name);
    const changes = new Map(
      [...new Set(scene.instances.map(({ material }) => material))].map((material) => {
        if (emits(material) || material.transmission > 0 || material.opacityMap || random() < 0.5)
          return [material, material];
        return [material, random() < 0.8 ? refinish(random, material) : anyMaterial(random, 1)];
      }),
    );
    const instances = scene.instances.map((each) => ({
      ...each,
      material: changes.get(each.material) ?? each.material,
    }));
    const { transform } = pick(random, scene.cameras);
    const ahead = [random(-0.45, 0.45), random(-0.25, 0.2), -1].map((share, axis) =>
      scale(column(transform, axis), share),
    );
    const eye = column(transform, 3);
    return { scene: { ...scene, instances }, options: { eye, target: ahead.reduce(add, eye) } };
  };

/** In turn. */
export const VIEWS: ((random: Random) => View | Promise<View>)[] = [
  ...[room, restyled('bedroom'), stillLife, room, restyled('demo:bedroom'), room, restyled('demo:tearoom'), stillLife],
  ...[room, restyled('demo:museum'), restyled('bedroom'), room, stillLife, restyled('demo:lanterns'), room],
];
