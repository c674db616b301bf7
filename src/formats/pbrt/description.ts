import type { Mat4 } from '../../scene/math.ts';
import type { Baker } from '../baker.ts';
import type { Namespace, Parameter, Statement } from './statement.ts';

/** pbrt's graphics state. It is replaced, never changed, so shapes can share one. */
export interface State {
  readonly transform: Mat4;
  readonly reversed: boolean;
  /** A definition, or a name that v4 defines further on. */
  readonly material?: Statement | string;
  readonly areaLight?: Statement;
  readonly insideMedium?: string;
  /** Parameters that v4's Attribute directive gives to every later shape, light and so on. */
  readonly defaults: ReadonlyMap<string, Parameter[]>;
  readonly colorSpace: string;
  /** After "ActiveTransform EndTime": transforms describe motion, which is not rendered. */
  readonly endTimeOnly: boolean;
}

export interface Placed {
  statement: Statement;
  state: State;
}

/** What the statements say, before any mesh or image is read. */
export interface Description {
  version: 3 | 4;
  /** Its transform goes from the camera to the world. */
  camera?: Placed;
  film?: Statement;
  shapes: Placed[];
  lights: Placed[];
  objects: Map<string, Placed[]>;
  objectInstances: Placed[];
  /** The last definition of each name. */
  names: Record<Namespace | 'medium', Map<string, Statement>>;
}

/** What turning a description into a scene needs everywhere. */
export interface Build extends Baker, Pick<Description, 'version' | 'names'> {
  /** Completes a sentence about a statement. It names no line, so that repeats fold into one. */
  warn(statement: Statement, problem: string): void;
}

/** The texture or material that a parameter names: the one known when it was read, or else a later one. */
export function lookUp(build: Build, namespaces: Namespace[], parameter: Parameter, index = 0): Statement | undefined {
  const known = namespaces.map((namespace) => parameter.bound?.[index]?.[namespace]);
  const later = namespaces.map((namespace) => build.names[namespace].get(parameter.strings[index]));
  return [...known, ...later].find(Boolean);
}
