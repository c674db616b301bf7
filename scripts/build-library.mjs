// Builds dist/ by tsdown.config.ts. tsdown's own command would first warn every user of Node 20 of its next version.
import { build } from 'tsdown';

await build({ logLevel: 'warn' });
