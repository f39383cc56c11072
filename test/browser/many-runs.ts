import pLimit from 'p-limit';
import { RunRecords } from '../../src/run/records/run-records.js';
import { parseSpec } from '../../src/spec/parse.js';
import { openStore } from '../../src/store/open.js';
import { syntheticRun } from '../report/synthetic-run.js';

/** Records synthetic runs that have succeeded, a minute apart, over ten targets. Run N has an error of N. */
export async function addSyntheticRuns(location: string, count: number): Promise<void> {
  const records = new RunRecords(await openStore(location));
  const { result, details } = syntheticRun({ classes: [0], candidates: 1 });
  const [experiment] = result.experiments;
  await pLimit(32).map(Array(count).keys(), async (number) => {
    const target = `target_${number % 10}`;
    const spec = parseSpec({
      name: `synthetic ${number}`,
      source: { path: 'a.csv' },
      experiments: [{ target }],
    });
    const { runId } = await records.create(spec, {
      trigger: 'cli',
      now: new Date(Date.UTC(2024, 0, 1, 0, number)),
    });
    const model = { ...experiment.model, uri: 'models/synthetic.json' };
    const experiments = [
      { ...experiment, target, model, metric: 'rmse' as const, holdout: { rmse: number } },
    ];
    await records.succeed({ ...result, runId, experiments }, { ...details, plots: [], experiments: [] });
  });
}
