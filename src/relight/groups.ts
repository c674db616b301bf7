// Sorts a scene's lights into a few groups that make sense to dim together.
import type { LightLayer } from '../core/options.ts';
import type { Material } from '../scene/material.ts';
import { cross, length, luminance, subtract, transformVector, type Vec3 } from '../scene/math.ts';
import type { Instance, Light, Scene } from '../scene/scene.ts';
import { emits } from '../world/materials.ts';

/** Each group has VPLs and a matrix of its own. */
export const MOST_GROUPS = 8;
const LONGEST_NAME = 48;

/** What can be dimmed: a light, a material's emission, the sky, or all unlit surfaces. */
export type Source = Light | Material | 'sky' | 'unlit';

export interface LightGroup {
  layer: LightLayer;
  sources: Set<Source>;
}

interface Member {
  source: Source;
  name: string;
  /** Roughly the flux, to decide who keeps a group when there are too many. */
  power: number;
}

function areaOf({ mesh: { positions, indices }, transform }: Instance): number {
  const corner = (i: number): Vec3 => [0, 1, 2].map((axis) => positions[3 * indices[i] + axis]) as Vec3;
  const edge = (from: number, to: number): Vec3 => transformVector(transform, subtract(corner(to), corner(from)));
  let area = 0;
  for (let i = 0; i < indices.length; i += 3) area += length(cross(edge(i, i + 1), edge(i, i + 2))) / 2;
  return area;
}

/** Compositors split channel names at dots, and stumble over spaces and signs. */
const tidy = (name: string): string =>
  [...name.replace(/[^\p{L}\p{N}]+/gu, '_')].slice(0, LONGEST_NAME).join('').replace(/^_|_$/g, '');

function listMembers({ instances, lights, environment }: Scene): Member[] {
  const unnamed = new Map<string, string>();
  const nameOf = (name: string, kind: string, colour: number[]): string => {
    if (tidy(name)) return tidy(name);
    const key = `${kind} ${colour}`;
    if (!unnamed.has(key)) unnamed.set(key, `${kind}_${unnamed.size + 1}`);
    return unnamed.get(key) as string;
  };
  const members = new Map<Source, Member>();
  const add = (source: Source, name: string, power: number): void => {
    const known = members.get(source) ?? { source, name, power: 0 };
    members.set(source, { ...known, power: known.power + power });
  };
  if (environment && Math.max(...environment.radiance) > 0) add('sky', 'sky', Infinity);
  for (const light of lights) {
    const isSun = light.type === 'directional';
    const colour = isSun ? light.irradiance : light.intensity;
    if (Math.max(...colour) <= 0) continue;
    add(light, nameOf(light.name, isSun ? 'sun' : light.type, colour), isSun ? Infinity : 4 * luminance(colour));
  }
  for (const instance of instances) {
    const { material } = instance;
    if (material.unlit) add('unlit', 'unlit', 0);
    if (!emits(material)) continue;
    const name = nameOf(material.name || instance.name, 'area', material.emission);
    add(material, name, areaOf(instance) * luminance(material.emission));
  }
  return [...members.values()];
}

function collect(members: Member[], nameOf: (member: Member) => string): Map<string, Member[]> {
  const groups = new Map<string, Member[]>();
  for (const member of members) {
    const group = groups.get(nameOf(member)) ?? [];
    group.push(member);
    groups.set(nameOf(member), group);
  }
  return groups;
}

/** Lights with one name share a group. Past the cap, closing numbers are ignored, and then the weakest are merged. */
export function groupLights(scene: Scene): LightGroup[] {
  const members = listMembers(scene);
  const stem = ({ name }: Member): string => name.replace(/(?<=\p{L})[_\d]+$/u, '');
  let groups = collect(members, ({ name }) => name);
  if (groups.size > MOST_GROUPS) groups = collect(members, stem);
  if (groups.size > MOST_GROUPS) {
    const ranked = [...groups].map(([name, group]) => ({ name, power: group.reduce((sum, m) => sum + m.power, 0) }));
    ranked.sort((a, b) => b.power - a.power || 0);
    const kept = ranked.slice(0, MOST_GROUPS - 1).map(({ name }) => name);
    groups = collect(members, (member) => (kept.includes(stem(member)) ? stem(member) : 'other'));
  }
  return [...groups].map(([name, group]) => ({
    layer: `light_${name}`,
    sources: new Set(group.map(({ source }) => source)),
  }));
}
