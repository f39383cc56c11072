// Runs one test suite of vitest.config.ts: `node scripts/test.mjs SUITE [vitest's own arguments]`.
import { prepareCheckout } from './prepare-checkout.mjs';
import { runTool } from './tools.mjs';

const [suite, ...rest] = process.argv.slice(2);
prepareCheckout();
process.exitCode = runTool('vitest', 'vitest', ['run', '--project', suite, ...rest]);
