// The main job with no network and no account: the tip-forest recipe on synthetic trips.
import { existsSync, renameSync, rmSync } from 'node:fs';
import { prepareCheckout } from './prepare-checkout.mjs';
import { fromRoot, runNode } from './tools.mjs';

const TRIPS = '.cache/synthetic-trips';

prepareCheckout();
if (!existsSync(fromRoot(TRIPS))) {
  const { writeSyntheticTrips } = await import('../dist/src/demo/trips.js');
  const unfinished = fromRoot(`${TRIPS}.partial`);
  rmSync(unfinished, { recursive: true, force: true });
  await writeSyntheticTrips(unfinished, {
    months: ['2018-01', '2018-02', '2018-03'],
    filesPerMonth: 2,
    rowsPerFile: 10_000,
  });
  renameSync(unfinished, fromRoot(TRIPS));
}

console.log(`Running the tip-forest recipe on synthetic trips, generated in ${TRIPS}.\n`);
const args = ['run', '--recipe', 'tip-forest', '--source', TRIPS, ...process.argv.slice(2)];
process.exitCode = runNode(fromRoot('dist', 'bin', 'fanfold.js'), args);
if (process.exitCode === 0) {
  console.log(`
These trips are synthetic, so their scores say nothing of real ones. In this folder, "npx fanfold" is the
command. For real trips from Azure Open Datasets, which needs a network but no account:

  npx fanfold run --recipe tip-forest`);
}
