import { expect, it } from 'vitest';
import { expectSamePredictions, onThresholds, trainModel } from '../publish/onnx/runtime.js';
import { queryRows } from './rows.js';

// The earliest and the latest green trips: both have gaps, and the later ones have zones that training never saw.
const trips = (order) =>
  queryRows(
    `select trip_distance, fare_amount, passenger_count::double as passenger_count, tip_amount,
       payment_type::int as payment_type, VendorID as vendor, PULocationID as zone
     from read_parquet($1, union_by_name = true)
     where fare_amount between 1 and 150 and trip_distance < 100 and year(lpep_pickup_datetime) > 2015
     order by lpep_pickup_datetime ${order} limit 6000`,
    'tlc-green/*.parquet',
  );
const [early, late] = [await trips('asc'), await trips('desc')];
const features = {
  numeric: ['trip_distance', 'fare_amount', 'passenger_count'],
  categorical: ['payment_type', 'vendor', 'zone'],
  interactions: [{ numeric: ['fare_amount'], categorical: ['payment_type'] }],
};
const TASKS = {
  amount: [(row) => row.tip_amount],
  tipped: [(row) => +(row.tip_amount > 0), { labels: ['0', '1'], kind: 'number' }],
  size: [
    (row) => +(row.tip_amount > 0) + +(row.tip_amount > 3),
    { labels: ['none', 'small', 'large'], kind: 'text' },
  ],
};

it('has gaps and unseen zones to score', () => {
  const zones = new Set(early.map((row) => row.zone));
  expect(late.some((row) => !zones.has(row.zone))).toBe(true);
  expect(late.some((row) => row.passenger_count === null && row.payment_type === null)).toBe(true);
});

it.each(
  [
    ['linear-regression', { regParam: 0.01 }, ['amount']],
    ['linear-sgd', { stepSize: 0.1, standardization: true }, ['amount']],
    ['logistic-regression', { regParam: 0.01 }, ['tipped', 'size']],
    ['random-forest', { maxDepth: 10, numTrees: 10, maxBins: 255 }, ['amount', 'tipped', 'size']],
    ['gradient-boosting', { numIterations: 20, maxBins: 32 }, ['amount', 'tipped', 'size']],
    ['gradient-boosting', { method: 'spark', numIterations: 10 }, ['amount', 'tipped']],
    ['ml-random-forest', { numTrees: 5 }, ['amount', 'tipped', 'size']],
  ].flatMap(([name, params, tasks]) => tasks.map((task) => [name, params, task])),
)('gives the predictions of %s %j, for %s', async (name, params, task) => {
  const rows = name === 'ml-random-forest' ? early.slice(0, 300) : early;
  const model = trainModel(name, params, rows, features, ...TASKS[task]);
  await expectSamePredictions(model, [...late, ...onThresholds(model, late)]);
});
