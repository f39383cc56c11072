// Whole commands that have a target of their own, and no peer.
import { fromRoot } from '../../scripts/tools.mjs';
import { wholeRun } from '../harness/fanfold.mjs';
import { execute } from '../harness/processes.mjs';
import { atMost, ratios, UNITS, under, unlessSame, valuesOf, verdict } from '../harness/verdicts.mjs';

function startOnce(workspace) {
  // Starting npm by its script needs no shell, which Windows would otherwise demand.
  const npm = process.env.npm_execpath;
  if (!npm) throw new Error('Start the benchmark through npm: npm run bench');
  return workspace.withStore(async (store) => {
    const { seconds } = await execute(process.execPath, [npm, 'start', '--', '--store', store], {
      cwd: fromRoot(),
    });
    return { seconds };
  });
}

export const npmStart = {
  title: 'installed and built, with its synthetic trips generated and an empty store',
  sides: (workspace) => ({
    'npm start': async () => {
      await workspace.once('synthetic trips', () => startOnce(workspace));
      return startOnce(workspace);
    },
  }),
  judge: ({ 'npm start': side }) => [
    verdict('`npm start`', { values: valuesOf(side), unit: UNITS.seconds, target: under(3), sides: [side] }),
  ],
};

export const checks = {
  title: 'the whole tip-forest command on the yellow shards (RMSE of the tip)',
  sides: (workspace) => ({
    'With checks': () => wholeRun(workspace, workspace.recipe()),
    '--no-checks': () => wholeRun(workspace, workspace.recipe(), '--no-checks'),
  }),
  judge: ({ 'With checks': on, '--no-checks': off }) => [
    verdict('Checks: time that they add to `tip-forest`', {
      values: ratios(on, off).map((ratio) => ratio - 1),
      unit: UNITS.percent,
      target: atMost(0.25),
      sides: [on, off],
      flaw: unlessSame(on, off, 'score'),
    }),
  ],
};
