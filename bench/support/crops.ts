import sharp from 'sharp';
import { autoExposure } from '../../src/film/exposure.ts';
import { type Image, toDisplay } from '../../src/index.ts';

const CROP = { width: 160, height: 100 };
const ZOOM = 4;
const GAP = 8;

const median = ({ data }: Image): number => data.toSorted()[data.length >> 1];

/**
 * A column for each picture: the whole, then each crop with its pixels enlarged. They are exposed to the same median,
 * since noise and blur look different in a darker picture.
 */
export async function writeCrops(path: string, pictures: Image[], centres: [number, number][]): Promise<void> {
  const [first] = pictures;
  const [width, height] = [ZOOM * CROP.width, ZOOM * CROP.height];
  const start = (centre: number, side: 'width' | 'height'): number =>
    Math.max(0, Math.min(first[side] - CROP[side], centre - CROP[side] / 2));
  const tiles = pictures.flatMap((picture, column) => {
    const exposure = autoExposure(first) + Math.log2(median(first) / median(picture));
    const { data, ...raw } = toDisplay(picture, { exposure });
    const zoomed = centres.map(([x, y]) =>
      sharp(data, { raw })
        .extract({ left: start(x, 'width'), top: start(y, 'height'), ...CROP })
        .resize(width, height, { kernel: 'nearest' }),
    );
    return [sharp(data, { raw }).resize(width, height, { fit: 'contain' }), ...zoomed].map(async (tile, row) => ({
      input: await tile.png().toBuffer(),
      left: column * (width + GAP),
      top: row * (height + GAP),
    }));
  });
  const sheet = { width: pictures.length * (width + GAP) - GAP, height: centres.length * (height + GAP) + height };
  await sharp({ create: { ...sheet, channels: 3, background: 'white' } })
    .composite(await Promise.all(tiles))
    .toFile(path);
}
