import type { Statement } from './statement.ts';

/** Directives, types and parameters that only one version has. */
const ONLY_V3 = new Set([
  ...['WorldEnd', 'image', 'matte', 'plastic', 'substrate', 'metal', 'mirror', 'glass', 'uber', 'translucent'],
  ...['disney', 'fourier', 'kdsubsurface', 'mapname', 'trilinear', 'xwidth', 'namedmaterial1'],
]);
const ONLY_V4 = new Set([
  ...['Option', 'ColorSpace', 'Attribute', 'rgb', 'gbuffer', 'spectral', 'coateddiffuse', 'coatedconductor'],
  ...['conductor', 'dielectric', 'thindielectric', 'diffusetransmission', 'bilinearmesh', 'reflectance', 'xradius'],
]);

/** Files don't state their version, so each statement votes: up for v4, down for v3. */
export function versionVote(statement: Statement): number {
  const vote = (word: string): number => Number(ONLY_V4.has(word)) - Number(ONLY_V3.has(word));
  const { directive, parameters } = statement;
  // No v4 file has a WorldEnd, and the two versions share no kind of film.
  if (directive === 'WorldEnd') return -1e12;
  if (directive === 'Film') return 1e9 * vote(statement.type);
  if (parameters.length === 0 && directive !== 'Material') return vote(directive);
  return parameters.reduce((sum, { name }) => sum + vote(name), vote(directive) + vote(statement.type));
}
