// A model from Open Datasets' 2016 files scores a TLC CSV of 2024.
import { expect, test } from 'vitest';
import { sql, workshop } from '../score/fixture.js';
import { sharedFile } from './rows.js';

const shop = await workshop();
const experiment = { target: 'tip_amount', models: [{ learner: 'random-forest', params: { maxDepth: 8 } }] };
const categorical = ['vendor_id', 'payment_type', 'traffic_time'];
await shop.train({
  source: {
    path: sharedFile('data/open-datasets/yellow'),
    schema: 'nyc-taxi',
    from: '2016-01-01',
    to: '2016-07-01',
  },
  filter: ['fare_amount BETWEEN 1 AND 200', 'tip_amount < 50', 'passenger_count > 0'],
  experiments: [
    {
      ...experiment,
      name: 'tip',
      numeric: ['fare_amount', 'passenger_count', 'trip_time_in_secs'],
      categorical,
    },
    { ...experiment, name: 'by-distance', numeric: ['direct_distance'], categorical },
  ],
});

// The month has vendors 1 and 2 alone, so every 1,000th row is given 6, which later months have.
const csv = shop.path('green_tripdata_2024-01.csv');
await sql(`COPY (SELECT * EXCLUDE (file_row_number) REPLACE (if(file_row_number % 1000 = 0, 6, VendorID) AS VendorID)
  FROM read_parquet('${sharedFile('data/tlc-green/green_tripdata_2024-01.parquet')}', file_row_number = true)) TO '${csv}'`);

test('every row is scored and kept as it was, and the odd values are counted', async () => {
  const out = shop.path('.csv');
  const { rows, warnings } = await (await shop.load('tip')).predictFile(csv, out);
  const [facts] = await sql(`SELECT count(*) AS rows, count(*) FILTER (passenger_count IS NULL) AS empty,
    count(*) FILTER (VendorID = 6) AS unseen FROM '${csv}'`);
  expect(rows).toBe(facts.rows);
  const counted = (code, column, count) =>
    expect.objectContaining({ code, column, details: { rows: count } });
  expect(warnings).toContainEqual(counted('missing-values', 'passenger_count', facts.empty));
  expect(warnings).toContainEqual(counted('unseen-values', 'vendor_id', facts.unseen));
  const asText = async (query) => JSON.stringify(await sql(query));
  expect(
    (await asText(`SELECT * EXCLUDE (prediction) FROM '${out}'`)) === (await asText(`FROM '${csv}'`)),
  ).toBe(true);

  const [fit] = await sql(
    `SELECT count(prediction) AS rows, avg((prediction - tip_amount) ^ 2) / var_pop(tip_amount) AS unexplained FROM '${out}'`,
  );
  expect(fit.rows).toBe(facts.rows);
  expect(fit.unexplained).toBeLessThan(1);
});

test('a model that needs coordinates, which 2024 lacks, is refused by name', async () => {
  await expect((await shop.load('by-distance')).predictFile(csv, shop.path('.csv'))).rejects.toThrow(
    /"direct_distance" \(or pickup_longitude/,
  );
});
