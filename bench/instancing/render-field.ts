// render-field.ts VARIANT OUTPUT WIDTH HEIGHT: one render through the library, which prints its statistics.
import { render, writeImage } from '../../src/index.ts';
import { field, type Variant } from './field.ts';

const [variant, output, width, height] = process.argv.slice(2);
const { image, stats } = await render(field(variant as Variant), { width: Number(width), height: Number(height) });
await writeImage(output, image);
console.log(JSON.stringify(stats));
