import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import { identity, invert, type Mat4 } from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { isColorSpace } from './colors.ts';
import type { Description, Placed, State } from './description.ts';
import type { Namespace, Statement } from './statement.ts';
import { checkedTransform, TRANSFORMS } from './transforms.ts';
import { versionVote } from './version.ts';

interface Block {
  opening: Statement;
  state: State;
  /** Definitions that this block hides, which come back when it ends. */
  hidden: [Map<string, Statement>, string, Statement][];
}

const ATTRIBUTE_TARGETS: Partial<Record<string, string>> = {
  Shape: 'shape',
  LightSource: 'light',
  AreaLightSource: 'light',
  Material: 'material',
  MakeNamedMaterial: 'material',
  MakeNamedMedium: 'medium',
  Texture: 'texture',
};

const MAX_BLOCK_DEPTH = 100_000;

/** Follows pbrt's graphics state from statement to statement, and collects a description. */
export class Interpreter {
  private readonly description: Description = {
    version: 4,
    shapes: [],
    lights: [],
    objects: new Map(),
    objectInstances: [],
    names: { float: new Map(), spectrum: new Map(), material: new Map(), medium: new Map() },
  };
  private state: State = {
    transform: identity(),
    reversed: false,
    defaults: new Map(),
    colorSpace: 'srgb',
    endTimeOnly: false,
  };
  private readonly blocks: Block[] = [];
  private readonly coordinateSystems = new Map<string, Mat4>();
  private openObject?: Placed[];
  private world: 'not begun' | 'begun' | 'ended' = 'not begun';
  private placedCount = 0;
  private votes = 0;

  constructor(private readonly warn: (message: string) => void) {}

  run(written: Statement): void {
    const statement = this.inContext(written);
    const { directive } = statement;
    const [name] = statement.strings;
    const { description, state } = this;
    const { names } = description;
    this.votes += versionVote(statement);
    const transform = TRANSFORMS[directive]?.(state.transform, statement);
    if (transform) {
      this.setTransform(checkedTransform(transform, statement), statement);
      return;
    }
    switch (directive) {
      case 'Shape':
        this.place(this.openObject ?? description.shapes, statement);
        break;
      case 'LightSource':
        this.place(description.lights, statement);
        break;
      case 'ObjectInstance':
        if (this.openObject) throw statement.error('ObjectInstance cannot be used inside ObjectBegin');
        this.place(description.objectInstances, statement);
        break;
      case 'ObjectBegin':
        if (this.openObject) throw statement.error('ObjectBegin cannot be used inside another ObjectBegin');
        this.openObject = [];
        description.objects.set(name, this.openObject);
        this.open(statement);
        break;
      case 'AttributeBegin':
      case 'TransformBegin':
        this.open(statement);
        break;
      case 'ObjectEnd':
      case 'AttributeEnd':
      case 'TransformEnd':
        this.close(statement);
        break;
      case 'Material':
        this.state = { ...state, material: statement };
        break;
      case 'NamedMaterial':
        this.state = { ...state, material: names.material.get(name) ?? name };
        break;
      case 'AreaLightSource':
        this.state = { ...state, areaLight: name === '' || name === 'none' ? undefined : statement };
        break;
      case 'MediumInterface':
        this.setMedia(statement);
        break;
      case 'ReverseOrientation':
        this.state = { ...state, reversed: !state.reversed };
        break;
      case 'ActiveTransform':
        this.state = { ...state, endTimeOnly: name === 'EndTime' };
        break;
      case 'ColorSpace':
        if (!isColorSpace(name)) throw statement.error(`${quote(name)} is not one of pbrt's colour spaces`);
        this.state = { ...state, colorSpace: name };
        break;
      case 'Attribute': {
        const { parameters } = statement;
        const kept = state.defaults.get(name)?.filter((old) => !parameters.some((fresh) => fresh.name === old.name));
        const merged = [...parameters.map((parameter) => ({ ...parameter, used: true })), ...(kept ?? [])];
        if (!Object.values(ATTRIBUTE_TARGETS).includes(name))
          throw statement.error(`Attribute cannot apply to ${quote(name)}`);
        this.state = { ...state, defaults: new Map(state.defaults).set(name, merged.slice(0, 256)) };
        break;
      }
      case 'MakeNamedMaterial':
        this.define(names.material, statement);
        break;
      case 'MakeNamedMedium':
        names.medium.set(name, statement);
        break;
      case 'Texture':
        this.define(statement.strings[1] === 'float' ? names.float : names.spectrum, statement);
        break;
      case 'CoordinateSystem':
        this.coordinateSystems.set(name, state.transform);
        break;
      case 'CoordSysTransform':
        if (!this.coordinateSystems.has(name))
          this.warn(`${statement.path}: no coordinate system is named ${quote(name)}.`);
        this.setTransform(this.coordinateSystems.get(name) ?? state.transform, statement);
        break;
      case 'Camera': {
        const toWorld = invert(state.transform);
        if (!toWorld) throw statement.error("the camera's transform flattens space, so it has no inverse");
        this.coordinateSystems.set('camera', checkedTransform(toWorld, statement));
        description.camera = { statement, state: { ...state, transform: toWorld } };
        break;
      }
      case 'Film':
        description.film = statement;
        break;
      case 'WorldBegin':
        if (this.world !== 'not begun') throw statement.error('a second WorldBegin: a file may hold only one scene');
        this.world = 'begun';
        this.state = { ...state, transform: identity(), endTimeOnly: false };
        this.coordinateSystems.set('world', identity());
        break;
      case 'WorldEnd':
        this.world = 'ended';
        break;
      case 'Volume':
        this.warn(`${statement.path}: volumes are not supported, and are left out.`);
        break;
      // The other directives tune pbrt's own algorithms.
    }
  }

  finish(path: string): Description {
    const { description } = this;
    if (this.world === 'not begun' && this.placedCount === 0) {
      throw new InputError(path, 'it has no WorldBegin and no shapes, so it is not a whole pbrt scene');
    }
    description.version = this.votes < 0 ? 3 : 4;
    const unclosed = this.blocks.at(-1)?.opening;
    if (unclosed) {
      this.warn(
        `${unclosed.path}, line ${unclosed.line}: ${unclosed.directive} never ends; the file may be cut short.`,
      );
    } else if (description.version === 3 && this.world === 'begun') {
      this.warn(`${path}: there is no WorldEnd; the file may be cut short.`);
    }
    return description;
  }

  /** Adds what the state gives to a statement: colour space, default parameters and the meaning of names. */
  private inContext(statement: Statement): Statement {
    const { names } = this.description;
    statement.colorSpace = this.state.colorSpace;
    for (const parameter of statement.parameters) {
      if (parameter.type !== 'texture' && !/^(materials|namedmaterial\d)$/.test(parameter.name)) continue;
      const namespaces: Namespace[] = parameter.type === 'texture' ? ['float', 'spectrum'] : ['material'];
      parameter.bound = parameter.strings
        .slice(0, 2)
        .map((name) => Object.fromEntries(namespaces.map((namespace) => [namespace, names[namespace].get(name)])));
    }
    const defaults = this.state.defaults.get(ATTRIBUTE_TARGETS[statement.directive] ?? '');
    for (const parameter of defaults ?? []) {
      if (!statement.parameters.some(({ name }) => name === parameter.name)) statement.parameters.push(parameter);
    }
    return statement;
  }

  private setTransform(transform: Mat4, statement: Statement): void {
    if (this.state.endTimeOnly)
      this.warn(`${statement.path}: motion blur is not supported; things stay where they start.`);
    else this.state = { ...this.state, transform };
  }

  /** One name stands for both sides, and a surface with the same medium on both bounds none. */
  private setMedia({ path, strings: [inside, outside = inside] }: Statement): void {
    if (outside) {
      this.warn(
        `${path}: the medium ${quote(outside)} is left out around the camera, lights and shapes: only plain absorption inside glass is supported.`,
      );
    }
    this.state = { ...this.state, insideMedium: inside && inside !== outside ? inside : undefined };
  }

  private place(list: Placed[], statement: Statement): void {
    if (++this.placedCount > LIMITS.instances) {
      throw statement.error(`more than the limit of ${LIMITS.instances} shapes, instances and lights`);
    }
    list.push({ statement, state: this.state });
  }

  private define(table: Map<string, Statement>, statement: Statement): void {
    const [name] = statement.strings;
    const previous = table.get(name);
    if (previous) this.blocks.at(-1)?.hidden.push([table, name, previous]);
    table.set(name, statement);
  }

  private open(opening: Statement): void {
    if (this.blocks.push({ opening, state: this.state, hidden: [] }) > MAX_BLOCK_DEPTH) {
      throw opening.error(`blocks nest more than ${MAX_BLOCK_DEPTH} deep`);
    }
  }

  private close(closing: Statement): void {
    const block = this.blocks.pop();
    if (!block) {
      this.warn(`${closing.path}: ignored ${closing.directive} where no block is open.`);
      return;
    }
    if (block.opening.directive === 'ObjectBegin') this.openObject = undefined;
    if (block.opening.directive === 'TransformBegin') {
      this.state = { ...this.state, transform: block.state.transform, endTimeOnly: block.state.endTimeOnly };
      for (const definition of block.hidden) this.blocks.at(-1)?.hidden.push(definition);
      return;
    }
    this.state = block.state;
    for (const [table, name, previous] of block.hidden.reverse()) table.set(name, previous);
  }
}
