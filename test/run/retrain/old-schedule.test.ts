import { expect, test } from 'vitest';
import { RunRecords } from '../../../src/run/records/run-records.js';
import { LAST_RUNS, Schedules } from '../../../src/run/records/schedules.js';
import { tickSchedule } from '../../../src/run/retrain/schedule-tick.js';
import { parseSpec } from '../../../src/spec/parse.js';
import { scratchFolder, syntheticRows, testHost, writeCsv } from '../../support/runs.js';

const scratch = scratchFolder();
const { run, store } = await testHost(scratch());
const rows = syntheticRows(200).map((row, at) => ({
  ...row,
  buyer_id: `b${at % 66}`,
  day: new Date(Date.UTC(2024, 0, 1 + at)).toISOString().slice(0, 10),
}));
const spec = parseSpec({
  source: { path: writeCsv(scratch('rows.csv'), rows) },
  holdout: 0.2,
  experiments: [{ target: 'y', models: [{ learner: 'linear-sgd' }] }],
});

test('a plain learner takes an id as any other does, unless a schedule of 0.1.0 had left it out', async () => {
  const result = await run(spec);
  expect(result.experiments[0].categorical).toEqual(['colour', 'buyer_id']);
  expect(result.warnings).toContainEqual(
    expect.objectContaining({ code: 'column-left-out', experiment: 'y', column: 'day' }),
  );

  const runs = new RunRecords(store);
  const { runId } = await runs.create(spec, { trigger: 'timer' });
  const warnings = ['buyer_id', 'day'].map((column) => ({
    code: 'column-left-out',
    experiment: 'y',
    column,
    message: `"${column}" is not used (these learners use such a column only when it is named).`,
  }));
  const experiments = result.experiments.map((each) => ({
    ...each,
    model: { ...each.model, uri: 'y.json' },
  }));
  await runs.succeed({ ...result, runId, warnings, experiments }, await runs.details(result.runId));
  await store.table('locks').insert(LAST_RUNS, 'old', { format: 1, runId, claimedAt: '2026-01-01' });
  await store.table('schedules').insert('schedules', 'old', { format: 1, name: 'old', spec });

  const schedules = new Schedules(store);
  const migrated = (await schedules.get('old')).spec;
  expect(migrated).toEqual({ ...spec, experiments: [{ ...spec.experiments[0], exclude: ['buyer_id'] }] });
  expect((await run(migrated)).experiments[0].categorical).toEqual(['colour']);
  await runs.remove(runId);
  expect((await schedules.get('old')).spec).toEqual(migrated);
});

test('a schedule of 0.1.0 keeps as text the amounts and placeholders that its spec takes as text', async () => {
  const priced = syntheticRows(200).map(({ y }, at) => ({
    y,
    ...Object.fromEntries(
      ['price', 'cost', 'plan', 'tier', 'tag', 'fee'].map((name, step) => [
        name,
        `$${1 + ((at >> step) % 7)}`,
      ]),
    ),
    code: at % 10 === 0 ? '..' : at % 3,
    store: at % 4,
  }));
  const old = parseSpec({
    source: { path: writeCsv(scratch('priced.csv'), priced) },
    derive: { total: "CAST(replace(price, '$', '') AS DOUBLE) * cost", band: 'tier' },
    filter: ["code <> '..'", "tag || '' LIKE '$%'"],
    holdout: 0.2,
    experiments: [
      {
        target: 'y',
        numeric: ['total', 'fee'],
        categorical: ['plan', 'band', 'store'],
        models: [{ learner: 'linear-regression' }],
      },
    ],
  });
  const schedules = new Schedules(store);
  await store.table('schedules').insert('schedules', 'priced', { format: 1, name: 'priced', spec: old });
  await schedules.put({ name: 'new', spec: old });
  const specOfTick = async (name: string) => {
    const tick = await tickSchedule(await schedules.get(name), { store, launch: async () => {} });
    return new RunRecords(store).spec(tick.runId);
  };

  const migrated = await specOfTick('priced');
  expect(migrated.source.types).toEqual({
    price: 'text',
    plan: 'text',
    tier: 'text',
    tag: 'text',
    code: 'text',
  });
  expect((await schedules.get('priced')).spec).toEqual(migrated);
  const { rows: counts, experiments } = await run(migrated);
  expect(counts.kept).toBe(180);
  expect(Object.keys(experiments[0].coefficients)).toContain('plan=$5');
  expect(await specOfTick('new')).toEqual(old);
});
