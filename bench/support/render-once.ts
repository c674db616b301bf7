// One render in a process of its own, as a user's would be: cold, and with its own peak of memory.
import { render, writeImage } from '../../src/index.ts';
import { loadNamed } from './scenes.ts';

const { name, options, parts, output } = JSON.parse(process.argv[2]);
const { image, stats } = await render(await loadNamed(name, parts), options);
const peakBytes = process.resourceUsage().maxRSS * 1024;
await writeImage(output, image);
console.log(JSON.stringify({ stats, peakBytes }));
