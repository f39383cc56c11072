// The nyc-taxi schema: one set of names and codes for yellow and green trips of every era.

import { quoteText } from '../sql/quote.js';
import type { DeclaredType } from './column-types.js';

/** A column computed from others, or from the file's own column of the same name. */
export interface Rule {
  name: string;
  uses: string[];
  sql: string;
}

/** Each column's type, then its other names. Names are compared by their letters and digits alone. */
const COLUMNS: Record<string, [DeclaredType, ...string[]]> = {
  pickup_datetime: ['time', 'tpep_pickup_datetime', 'lpep_pickup_datetime', 'trip_pickup_datetime'],
  dropoff_datetime: ['time', 'tpep_dropoff_datetime', 'lpep_dropoff_datetime', 'trip_dropoff_datetime'],
  vendor_id: ['text', 'vendor_name'],
  payment_type: ['text'],
  rate_code: ['integer', 'rate_code_id'],
  passenger_count: ['integer'],
  trip_distance: ['number'],
  store_and_fwd_flag: ['text', 'store_and_forward'],
  fare_amount: ['number', 'fare_amt'],
  extra: ['number', 'surcharge'],
  mta_tax: ['number'],
  tip_amount: ['number', 'tip_amt'],
  tolls_amount: ['number', 'tolls_amt'],
  total_amount: ['number', 'total_amt'],
  pickup_longitude: ['number', 'start_lon'],
  pickup_latitude: ['number', 'start_lat'],
  pickup_location_id: ['integer', 'pu_location_id'],
  dropoff_longitude: ['number', 'end_lon'],
  dropoff_latitude: ['number', 'end_lat'],
  dropoff_location_id: ['integer', 'do_location_id'],
  pickup_hour: ['integer'],
  pickup_week: ['integer'],
  weekday: ['integer'],
  trip_time_in_secs: ['integer'],
  direct_distance: ['number'],
  tipped: ['integer'],
  traffic_time: ['text'],
};

/** Not part of the schema, but spelt in several ways. They appear only where a file has them. */
const OPTIONAL_COLUMNS: typeof COLUMNS = {
  improvement_surcharge: ['number'],
  congestion_surcharge: ['number'],
  airport_fee: ['number'],
  cbd_congestion_fee: ['number'],
  ehail_fee: ['number'],
  trip_type: ['integer'],
};

const PAYMENTS: Record<string, string[]> = {
  card: ['1', 'CRD', 'CRE', 'CREDIT', 'CARD', 'CREDIT CARD'],
  cash: ['2', 'CSH', 'CAS', 'CASH'],
  'no-charge': ['3', 'NOC', 'NO', 'NO CHARGE', 'NO-CHARGE'],
  dispute: ['4', 'DIS', 'DISPUTE'],
  voided: ['6', 'VOIDED', 'VOIDED TRIP'],
};
const EARTH_DIAMETER_MILES = 7917.5;

function squashed(name: string): string {
  // The Unicode classes take milliseconds to compile, and nearly every name is plain.
  return name.toLowerCase().replace(/^[ -~]*$/.test(name) ? /[^a-z0-9]/g : /[^\p{L}\p{N}]/gu, '');
}

const KNOWN = new Map(
  Object.entries({ ...COLUMNS, ...OPTIONAL_COLUMNS }).flatMap(([name, [type, ...others]]) =>
    [name, ...others].map((spelling) => [squashed(spelling), { name, type }] as const),
  ),
);

export const TAXI_COLUMNS: readonly string[] = Object.keys(COLUMNS);
export const TAXI_TIME_COLUMN = 'pickup_datetime';

/** The schema's name and type for a file's column, if it is one that the schema knows. */
export function taxiColumn(written: string): { name: string; type: DeclaredType } | undefined {
  return KNOWN.get(squashed(written));
}

/** `otherwise` is SQL, in which `?` stands for the tidied code. The commonest spellings skip the tidying. */
function recode(name: string, labels: Record<string, string[]>, otherwise: string): Rule {
  const tidy = `upper(regexp_replace(trim(${name}), '\\.0+$', ''))`;
  const entries = Object.entries(labels);
  const quick = entries.slice(0, 2).map(([label, [code]]) => `WHEN ${name} = '${code}' THEN '${label}'`);
  const codes = entries.flatMap(([, spellings]) => spellings.map(quoteText));
  const names = entries.flatMap(([label, spellings]) => spellings.map(() => quoteText(label)));
  const lookup = `[${names.join(', ')}][list_position([${codes.join(', ')}], ${tidy})]`;
  const sql = `CASE ${quick.join(' ')} WHEN trim(${name}) <> '' THEN coalesce(${lookup}, ${otherwise.replace('?', () => tidy)}) END`;
  return { name, uses: [], sql };
}

/** A file's own column serves where what it derives from is absent. */
const derived = (name: string, uses: string[], sql: string): Rule => ({
  name,
  uses,
  sql: `coalesce(${sql}, ${name})`,
});

// A meter with no fix records 0, 0.
const GREAT_CIRCLE = `CASE WHEN pickup_longitude <> 0 AND pickup_latitude <> 0 AND dropoff_longitude <> 0 AND dropoff_latitude <> 0
  THEN try(${EARTH_DIAMETER_MILES} * asin(sqrt(pow(sin(radians(dropoff_latitude - pickup_latitude) / 2), 2)
    + cos(radians(pickup_latitude)) * cos(radians(dropoff_latitude)) * pow(sin(radians(dropoff_longitude - pickup_longitude) / 2), 2)))) END`;

/** The rules of one layer read the results of the layer before. */
export const TAXI_LAYERS: readonly Rule[][] = [
  [
    recode('vendor_id', { CMT: ['1'], VTS: ['2'] }, '?'),
    recode('payment_type', PAYMENTS, "'unknown'"),
    recode('store_and_fwd_flag', { N: ['N', '0', 'FALSE'], Y: ['Y', '1', 'TRUE'] }, '?'),
    derived('pickup_hour', ['pickup_datetime'], 'hour(pickup_datetime)'),
    derived('pickup_week', ['pickup_datetime'], 'week(pickup_datetime)'),
    derived('weekday', ['pickup_datetime'], 'isodow(pickup_datetime) - 1'),
    derived(
      'trip_time_in_secs',
      ['pickup_datetime', 'dropoff_datetime'],
      "date_sub('second', pickup_datetime, dropoff_datetime)",
    ),
    derived(
      'direct_distance',
      ['pickup_longitude', 'pickup_latitude', 'dropoff_longitude', 'dropoff_latitude'],
      GREAT_CIRCLE,
    ),
    derived('tipped', ['tip_amount'], 'CAST(tip_amount > 0 AS BIGINT)'),
  ],
  [
    derived(
      'traffic_time',
      ['pickup_hour'],
      `CASE WHEN pickup_hour <= 6 OR pickup_hour >= 20 THEN 'Night' WHEN pickup_hour <= 10 THEN 'AMRush'
        WHEN pickup_hour <= 15 THEN 'Afternoon' WHEN pickup_hour <= 19 THEN 'PMRush' END`,
    ),
  ],
];

/** The given columns, and every stored column that the schema computes them from. */
export function withTaxiInputs(names: Iterable<string>): Set<string> {
  const all = new Set(names);
  for (const rule of TAXI_LAYERS.toReversed().flat()) {
    if (all.has(rule.name)) for (const input of rule.uses) all.add(input);
  }
  return all;
}

/** The given stored columns, and every column that the schema can compute from them. */
export function withTaxiResults(names: Iterable<string>): Set<string> {
  const all = new Set(names);
  for (const { name, uses } of TAXI_LAYERS.flat()) {
    if (uses.length > 0 && uses.every((input) => all.has(input))) all.add(name);
  }
  return all;
}
