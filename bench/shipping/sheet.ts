import sharp from 'sharp';
import { autoExposure } from '../../src/film/exposure.ts';
import { type Image, toDisplay } from '../../src/index.ts';

const GAP = 6;

/** A line of pictures for each row, all at the exposure of the row's first. */
export async function writeSheet(path: string, rows: Image[][]): Promise<void> {
  const [across, down] = [rows[0][0].width + GAP, rows[0][0].height + GAP];
  const tiles = rows.flatMap((row, y) =>
    row.map((picture, x) => {
      const { data, ...raw } = toDisplay(picture, { exposure: autoExposure(row[0]) });
      return { input: Buffer.from(data), raw, left: x * across, top: y * down };
    }),
  );
  const size = { width: Math.max(...rows.map((row) => row.length)) * across - GAP, height: rows.length * down - GAP };
  await sharp({ create: { ...size, channels: 3, background: 'white' } })
    .composite(tiles)
    .toFile(path);
}
