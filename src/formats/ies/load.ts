import { InputError, OptionError } from '../../scene/errors.ts';
import { HANGING, profileDirection, tabulateProfile } from '../../scene/profile.ts';
import type { PointLight } from '../../scene/scene.ts';
import { decodeText } from '../text.ts';
import { MAX_IES_BYTES, type Photometry, parsePhotometry } from './parse.ts';

/** Steps of half a degree down and two and a half around meet the angles of nearly all files. */
const [ROWS, COLUMNS] = [361, 144];
const ROUNDING = 1e-6;

const degrees = (radians: number): number => (radians * 180) / Math.PI;

/** The two neighbours of an angle in a list and the share of the second; nothing outside the list. */
function locate(angles: number[], angle: number): [number, number, number] | undefined {
  let [low, high] = [0, angles.length - 1];
  if (angle < angles[low] - ROUNDING || angle > angles[high] + ROUNDING) return undefined;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (angles[middle] <= angle) low = middle;
    else high = middle;
  }
  return [low, high, angles[high] > angles[low] ? (angle - angles[low]) / (angles[high] - angles[low]) : 0];
}

/** The planes around an azimuth of type C. A file lists only as many as its symmetry needs. */
function locatePlane(planes: number[], azimuth: number): [number, number, number] {
  const [first, last] = [planes[0], planes[planes.length - 1]];
  const isMirrored = last - first <= 180;
  const images = [azimuth, azimuth - 360];
  if (isMirrored) images.push(360 - azimuth, 180 - azimuth, 540 - azimuth, azimuth - 180);
  const found = images.map((image) => locate(planes, image)).find((place) => place !== undefined);
  return found ?? [planes.length - 1, 0, ((azimuth - last + 720) % 360) / (360 - last + first)];
}

function intensityAt({ type, vertical, horizontal, candela }: Photometry, polar: number, azimuth: number): number {
  let [row, plane] = [locate(vertical, polar), type === 'C' ? locatePlane(horizontal, azimuth) : undefined];
  if (type !== 'C') {
    // Both aim (0, 0) at the nadir. Type A has its poles above and below that, and type B to the sides.
    const [x, y, z] = profileDirection(polar, azimuth);
    const [up, aside] = type === 'A' ? [Math.asin(x), Math.atan2(-y, -z)] : [Math.atan2(x, -z), Math.asin(-y)];
    row = locate(vertical, degrees(up));
    plane = locate(horizontal, degrees(horizontal[0] === 0 ? Math.abs(aside) : aside));
  }
  if (!row || !plane) return 0;
  const [above, below, down] = row;
  const [first, second] = [plane[0], plane[1]].map((index) => {
    const start = index * vertical.length;
    return candela[start + above] * (1 - down) + candela[start + below] * down;
  });
  return first * (1 - plane[2]) + second * plane[2];
}

/**
 * Reads an IES LM-63 file as a lamp at the origin that hangs toward -Y. Its intensity is the file's peak in candela.
 *
 * @example
 * scene.lights.push({ ...parseIes(await readFile('downlight.ies')), position: [0, 2.4, 0] });
 *
 * @param name Names the light, and the file in messages.
 * @throws InputError
 */
export function parseIes(source: string | Uint8Array, name = 'IES profile'): PointLight {
  if (typeof source !== 'string' && !(source instanceof Uint8Array))
    throw new OptionError('parseIes takes text or bytes');
  if (source.length > MAX_IES_BYTES) throw new InputError(name, `it is past the limit of ${MAX_IES_BYTES >> 20} MB`);
  const photometry = parsePhotometry(
    typeof source === 'string' ? source : decodeText({ path: name, bytes: source }),
    name,
  );
  const columns = photometry.type === 'C' && photometry.horizontal.length === 1 ? 1 : COLUMNS;
  const { profile, peak } = tabulateProfile(ROWS, columns, (polar, azimuth) => intensityAt(photometry, polar, azimuth));
  if (!Number.isFinite(Math.fround(peak))) throw new InputError(name, `its peak of ${peak} cd is too large`);
  const intensity: PointLight['intensity'] = [peak, peak, peak];
  return { type: 'point', name, position: [0, 0, 0], intensity, profile: { ...profile, transform: [...HANGING] } };
}
