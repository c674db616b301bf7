import { createMaterial, type Material } from '../../scene/material.ts';
import { quote } from '../ply/bytes.ts';
import { emittedColor, grey } from './colors.ts';
import { type Build, lookUp, type Placed } from './description.ts';
import { V3_MATERIALS } from './materials-v3.ts';
import { V4_MATERIALS } from './materials-v4.ts';
import { readMedium } from './media.ts';
import { mixSurfaces } from './mix.ts';
import { checkNesting } from './nesting.ts';
import { Statement } from './statement.ts';
import { MaterialReader, type Surface, toFields } from './surface.ts';
import { Textures } from './textures.ts';
import { warnOfUnused } from './unused.ts';
import { constant, multiplyValues } from './values.ts';

/** Materials that only mark the boundary of a medium. */
const INVISIBLE = ['', 'none', 'interface'];
/** In v3 a shape may carry these, and they replace its material's. */
const OVERRIDABLE = new Set([
  ...['Kd', 'Ks', 'Kr', 'Kt', 'roughness', 'uroughness', 'vroughness', 'remaproughness', 'sigma', 'eta', 'index', 'k'],
  ...['opacity', 'bumpmap', 'color', 'metallic', 'reflect', 'transmit'],
]);

function defaultMatte({ path, line }: Statement): Statement {
  return Object.assign(new Statement('Material', path, line), { strings: ['matte'] });
}

/** Gives each shape its material, with its emission, cut-out and medium. Equal shapes share one. */
export class Materials {
  private readonly textures: Textures;
  private readonly surfaces = new Map<Statement, Promise<Surface>>();
  private readonly heights = new Map<Statement, number>();
  private readonly materials = new Map<string, Promise<Material>>();
  private readonly ids = new Map<Statement | undefined, number>();

  constructor(private readonly build: Build) {
    this.textures = new Textures(build);
  }

  async of(shape: Placed): Promise<Material> {
    const { statement, state } = shape;
    let definition =
      typeof state.material === 'string' ? this.build.names.material.get(state.material) : state.material;
    if (!definition && typeof state.material === 'string') {
      this.build.warn(statement, `uses the material ${quote(state.material)}, which is not defined`);
    }
    const overrides = this.build.version === 3 ? statement.parameters.filter(({ name }) => OVERRIDABLE.has(name)) : [];
    if (overrides.length > 0) definition = (definition ?? defaultMatte(statement)).overriddenBy(overrides);

    const alpha = statement.find('alpha');
    const cutOut = alpha?.type === 'texture' ? lookUp(this.build, ['float', 'spectrum'], alpha) : undefined;
    const key = `${this.idOf(definition)} ${this.idOf(state.areaLight)} ${this.idOf(cutOut)} ${alpha?.numbers[0]} ${state.insideMedium}`;
    let material = this.materials.get(key);
    if (!material) {
      material = this.create(definition, shape);
      this.materials.set(key, material);
    }
    return material;
  }

  private idOf(statement: Statement | undefined): number {
    if (!this.ids.has(statement)) this.ids.set(statement, this.ids.size);
    return this.ids.get(statement) as number;
  }

  private async create(definition: Statement | undefined, { statement, state }: Placed): Promise<Material> {
    const { build } = this;
    const surface = { ...(definition && (await this.surfaceOf(definition))) };
    const alpha = await this.textures.optional(statement, ['alpha'], 'float');
    // v3 cuts a hole only where alpha is exactly 0; v4 treats it as coverage.
    const cutOff = alpha && build.version === 3 && !surface.opacity?.map && (surface.opacity?.factor[0] ?? 1) === 1;
    if (alpha) surface.opacity = multiplyValues(build, surface.opacity ?? constant(1), alpha);
    const material = createMaterial({ name: definition?.strings[0] ?? 'default', ...toFields(build, surface) });
    if (cutOff) material.alphaCutoff = 1e-4;
    if (state.insideMedium) Object.assign(material, readMedium(build, material, state.insideMedium, statement));
    if (state.areaLight) await this.addEmission(material, state.areaLight);
    return material;
  }

  private surfaceOf(definition: Statement): Promise<Surface> {
    let surface = this.surfaces.get(definition);
    if (!surface) {
      checkNesting(this.build, definition, ['material'], this.heights);
      surface = this.readSurface(definition);
      this.surfaces.set(definition, surface);
    }
    return surface;
  }

  private async readSurface(definition: Statement): Promise<Surface> {
    const { build, textures } = this;
    const { type } = definition;
    if (INVISIBLE.includes(type)) return { baseColor: constant(0), opacity: constant(0) };
    const recipe = V4_MATERIALS.get(type) ?? V3_MATERIALS.get(type);
    if (!recipe && type !== 'mix') {
      build.warn(definition, 'is not supported, and is replaced by matte grey');
      return {};
    }
    const normalFile = definition.string('normalmap');
    const [surface, bump, normals] = await Promise.all([
      recipe ? recipe(new MaterialReader(build, definition, textures)) : this.readMix(definition),
      textures.optional(definition, ['displacement', 'bumpmap'], 'float'),
      normalFile ? build.context.readTexture(normalFile, build.path, false) : undefined,
    ]);
    warnOfUnused(build, definition);
    if (normals) return { ...surface, normalMap: { texture: normals }, unmirroredTangents: true };
    return bump ? { ...surface, bump } : surface;
  }

  private async readMix(definition: Statement): Promise<Surface> {
    const { build } = this;
    const both = definition.find('materials');
    const parts = [0, 1].map(async (index) => {
      // v3's amount is the share of its first material, and v4's of its second.
      const parameter = both ?? definition.find(`namedmaterial${2 - index}`);
      const part = parameter && lookUp(build, ['material'], parameter, both ? index : 0);
      if (!part) build.warn(definition, 'names a material that is not defined, so matte grey is mixed in');
      return part ? this.surfaceOf(part) : {};
    });
    const [amount, first, second] = await Promise.all([
      this.textures.color(definition, 'amount', 0.5),
      parts[0],
      parts[1],
    ]);
    return mixSurfaces(build, first, second, amount, (problem) => build.warn(definition, problem));
  }

  private async addEmission(material: Material, light: Statement): Promise<void> {
    const { build } = this;
    if (light.type !== 'diffuse' && light.type !== 'area') build.warn(light, 'is replaced by a diffuse one');
    material.emission = emittedColor(build, light, 'L');
    material.emitsBothSides = light.bool('twosided', false);
    const filename = light.string('filename');
    const texture = filename ? await build.context.readTexture(filename, build.path, true) : undefined;
    if (texture) material.emissionMap = { texture, wrapU: 'clamp', wrapV: 'clamp' };
    if (material.opacity === 0) {
      build.warn(light, 'on an invisible shape is rendered visible');
      Object.assign(material, { opacity: 1, opacityMap: undefined, baseColor: grey(0) });
    }
    light.find('power');
    warnOfUnused(build, light);
  }
}
