// The short cut for plain rows, held against the full reader.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveModel } from '../../src/publish/resolve.js';
import { prepareModel } from '../../src/score/prepare.js';
import { scoreRows } from '../../src/score/score-rows.js';
import { createScorer } from '../../src/score/scorer.js';
import { writeTrips } from '../functions/trips.js';
import { LINEAR_PRICE, workshop } from './fixture.js';

const shop = await workshop();
await shop.trainOnHomes([
  { ...LINEAR_PRICE, numeric: ['area', 'rooms', 'garden'], categorical: ['zone', 'floor', 'dear'] },
]);
const trips = writeTrips(shop.path('trips'), 1, 50);
await shop.train({
  source: {
    path: await shop.writeParquet(
      `SELECT *, if(fare_amount > 9, 'N', 'Y') AS store_and_fwd_flag FROM '${trips}/*.csv'`,
    ),
    schema: 'nyc-taxi',
  },
  experiments: [
    {
      ...LINEAR_PRICE,
      name: 'tip',
      target: 'tip_amount',
      numeric: ['pickup_hour', 'weekday', 'passenger_count', 'trip_time_in_secs', 'fare_amount'],
      categorical: ['vendor_id', 'payment_type', 'traffic_time', 'store_and_fwd_flag'],
    },
  ],
});

const ODD = [
  '',
  ' 1',
  '1.0',
  'NA',
  'e\u0301',
  'constructor',
  1.5,
  6,
  1e21,
  -0,
  true,
  [],
  '2024-02-30 00:00:00',
  '2024-01-01 24:00:00',
];
const mostly = (usual) =>
  fc.oneof(
    { weight: 40, arbitrary: usual },
    { weight: 3, arbitrary: fc.constant(null) },
    { weight: 2, arbitrary: fc.constantFrom(...ODD) },
  );
const oneOf = (...values) => mostly(fc.constantFrom(...values));
const whole = mostly(fc.integer({ min: -2, max: 25 }));
const amount = mostly(fc.double({ min: -1e6, max: 1e6, noNaN: true }));
const time = mostly(
  fc
    .tuple(fc.integer({ min: -1e9, max: 2e9 }), fc.constantFrom('T', ' '), fc.constantFrom(19, 24))
    .map(([seconds, mark, length]) =>
      new Date(seconds * 1000).toISOString().replace('T', mark).slice(0, length),
    ),
);

const ROWS = {
  price: fc.record({
    Area: amount,
    rooms: whole,
    garden: oneOf(true, false, 0, 1),
    zone: oneOf('007', 12, 'NA', 'é'),
    floor: whole,
    dear: oneOf(true, false, 1),
  }),
  tip: fc.record({
    VendorID: oneOf(1, '2', 'CMT', 'VTS'),
    paymentType: oneOf(1, 2, 3, '4', 'CRD', 'CSH', 'card', 'cash'),
    store_and_fwd_flag: oneOf('N', 'Y'),
    lpep_pickup_datetime: time,
    lpep_dropoff_datetime: time,
    pickup_hour: fc.option(whole),
    traffic_time: fc.option(oneOf('Night', 'AMRush', 'Afternoon', 'PMRush')),
    passenger_count: whole,
    fare_amount: amount,
  }),
};

test.each(Object.keys(ROWS))(
  '%s: whatever the short cut takes, it reads as the full reader does',
  async (name) => {
    const { model: file } = await resolveModel(name, async () => shop.store);
    const model = await prepareModel(file);
    const { frameOf } = createScorer(file);
    async function framed(rows, readPlain) {
      let frame: unknown;
      const score = (batch, tally) => {
        frame = frameOf(batch);
        return model.score(batch, tally);
      };
      await scoreRows({ ...model, readPlain, score }, rows);
      return frame;
    }

    const samples = fc.sample(fc.array(ROWS[name], { minLength: 1, maxLength: 2 }), {
      seed: 1,
      numRuns: 400,
    });
    const taken = samples.filter((rows) => model.readPlain(rows, new Set(Object.keys(rows[0]))));
    expect(taken.length).toBeGreaterThan(100);
    expect(taken.length).toBeLessThan(samples.length);
    for (const rows of taken) {
      expect(await framed(rows, model.readPlain), JSON.stringify(rows)).toEqual(
        await framed(rows, () => undefined),
      );
    }
  },
);
