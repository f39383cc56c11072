// The plain scorer, as a service calls it: one row at a time.
import { readFileSync } from 'node:fs';
import { median } from 'd3-array';
import { command, specFile } from '../harness/fanfold.mjs';
import { UNITS, under, valuesOf, verdict } from '../harness/verdicts.mjs';

/** Between them they have times, texts, large categories and many columns. */
const TABLES = ['bike', 'app_reviews', 'ames', 'adult'];
const ROWS = 500;

function defaultModel(workspace, table) {
  return workspace.once(`default model of ${table}`, async () => {
    const path = workspace.data('tables', `${table}.parquet`);
    const { target } = JSON.parse(readFileSync(workspace.data('tables', 'manifest.json'), 'utf8'))[table];
    const spec = specFile(workspace, {
      source: { path },
      holdout: { where: 'is_holdout' },
      experiments: [{ target }],
    });
    const { output } = await command(workspace, [
      'run',
      spec,
      '--store',
      workspace.newPath('models'),
      '--no-checks',
    ]);
    const query = ['query', `select * from data where is_holdout limit ${ROWS}`, '--source', path];
    return {
      file: JSON.parse(readFileSync(output.experiments[0].model.uri, 'utf8')),
      rows: (await command(workspace, query)).output,
    };
  });
}

/** The median time of a call, after as many untimed ones. */
async function timeCalls(workspace, table) {
  const { createScorer } = await import('fanfold/score');
  const { file, rows } = await defaultModel(workspace, table);
  const scorer = createScorer(file);
  const seconds = [];
  for (const row of [...rows, ...rows]) {
    const start = performance.now();
    await scorer.predict([row]);
    seconds.push((performance.now() - start) / 1000);
  }
  return { seconds: median(seconds.slice(rows.length)), rows: 1 };
}

export const oneRow = {
  title: 'one row through `fanfold/score`, with the default model of each of four real tables',
  sides: (workspace) => Object.fromEntries(TABLES.map((table) => [table, () => timeCalls(workspace, table)])),
  judge: (sides) =>
    Object.values(sides).map((side) =>
      verdict(`\`fanfold/score\`: one row of ${side.name}`, {
        values: valuesOf(side),
        unit: UNITS.seconds,
        target: under(0.001),
        sides: [side],
      }),
    ),
};
