import { benchmarkQueue } from './index.ts';

console.table(await benchmarkQueue({ scene: process.argv[2] }));
