// EXT_lights_ies, which glTF Transform does not know. Each of its lights becomes a point light of the profile's peak
// intensity, with the text of the IES file in its extras.
import type { GLTF } from '@gltf-transform/core';
import { InputError } from '../../../scene/errors.ts';
import { parseIes } from '../../ies/load.ts';
import type { LoadContext, SourceFile } from '../../load-context.ts';
import { decodeText } from '../../text.ts';
import { packExtras } from '../extras.ts';
import type { Report } from '../report.ts';
import { type BufferData, decodeDataUri, isDataUri } from './buffers.ts';

export const LIGHTS_IES = 'EXT_lights_ies';
const PUNCTUAL = 'KHR_lights_punctual';
/** Each becomes a table of up to 200 kB. */
export const MAX_PROFILES = 256;

type Source = { name?: string; uri?: string; bufferView?: number };
type Use = { light: number; multiplier?: number; color?: number[] };

/** Changes `json`, which has passed the schema. A profile that can't be read gives a warning, and no light. */
export async function lowerIesLights(
  json: GLTF.IGLTF,
  views: BufferData['views'],
  file: SourceFile,
  context: LoadContext,
  report: Report,
): Promise<void> {
  const sources = (json.extensions?.[LIGHTS_IES] as { lights?: Source[] } | undefined)?.lights ?? [];
  if (sources.length > MAX_PROFILES) report.refuse(`it has more than the limit of ${MAX_PROFILES} IES profiles`);

  async function read({ name, uri = '', bufferView }: Source, index: number) {
    const embedded = bufferView !== undefined ? views[bufferView] : isDataUri(uri) ? decodeDataUri(uri) : undefined;
    const isExternal = bufferView === undefined && uri !== '' && !isDataUri(uri);
    const path = `IES profile ${index}`;
    const source = isExternal
      ? await context.read(uri, file.path, 'IES profile')
      : { path, bytes: embedded ?? new Uint8Array() };
    try {
      const ies = source && decodeText(source);
      return source && { name, ies, peak: parseIes(ies as string, source.path).intensity[0] };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      report.warn(`its lights are left out: ${error.message}`);
      return undefined;
    }
  }

  const profiles = [];
  for (const [index, source] of sources.entries()) profiles.push(await read(source, index));
  const lights = [...((json.extensions?.[PUNCTUAL] as { lights?: object[] } | undefined)?.lights ?? [])];
  for (const { extensions = {} } of json.nodes ?? []) {
    const { light = -1, multiplier = 1, color = [1, 1, 1] } = (extensions[LIGHTS_IES] ?? {}) as Partial<Use>;
    const profile = profiles[light];
    delete extensions[LIGHTS_IES];
    if (!profile) continue;
    // A punctual light on the same node stands in for viewers that lack this extension.
    extensions[PUNCTUAL] = { light: lights.length };
    const tint = color.map((value) => Math.max(0, Math.min(1, value)));
    const { name, ies, peak } = profile;
    lights.push({ type: 'point', name, color: tint, intensity: multiplier * peak, extras: packExtras({ ies }) });
  }
  const others = (names: string[] = []): string[] => names.filter((name) => name !== LIGHTS_IES);
  if (sources.length > 0) json.extensions = { ...json.extensions, [PUNCTUAL]: { lights } };
  json.extensionsUsed = [...new Set([...others(json.extensionsUsed), ...(sources.length > 0 ? [PUNCTUAL] : [])])];
  json.extensionsRequired &&= others(json.extensionsRequired);
}
