// The nyc-taxi schema: one set of names and codes for yellow and green trips of every era.

type TaxiType = 'text' | 'integer' | 'number' | 'time';

/** Each column's type, then its other names. Names are compared by their letters and digits alone. */
const COLUMNS: Record<string, [TaxiType, ...string[]]> = {
  pickup_datetime: ['time', 'tpep_pickup_datetime', 'lpep_pickup_datetime', 'trip_pickup_datetime'],
  dropoff_datetime: ['time', 'tpep_dropoff_datetime', 'lpep_dropoff_datetime', 'trip_dropoff_datetime'],
  vendor_id: ['text', 'vendor_name'],
  payment_type: ['text'],
  rate_code: ['integer', 'rate_code_id'],
  passenger_count: ['integer'],
  trip_distance: ['number'],
  store_and_fwd_flag: ['text', 'store_and_forward', 'store_and_fwd'],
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

/** What each derived column is computed from. */
export const TAXI_ORIGINS: Record<string, string[]> = {
  pickup_hour: ['pickup_datetime'],
  pickup_week: ['pickup_datetime'],
  weekday: ['pickup_datetime'],
  trip_time_in_secs: ['pickup_datetime', 'dropoff_datetime'],
  direct_distance: ['pickup_longitude', 'pickup_latitude', 'dropoff_longitude', 'dropoff_latitude'],
  tipped: ['tip_amount'],
  traffic_time: ['pickup_hour'],
};

export interface Codes {
  /** Each value's spellings, in capitals. */
  spellings: Record<string, string[]>;
  /** The value of any other spelling. Without it, that stays, in capitals. */
  otherwise?: string;
}

export const TAXI_CODES: Record<string, Codes> = {
  vendor_id: { spellings: { CMT: ['1'], VTS: ['2'] } },
  payment_type: {
    spellings: {
      card: ['1', 'CRD', 'CRE', 'CREDIT', 'CARD', 'CREDIT CARD'],
      cash: ['2', 'CSH', 'CAS', 'CASH'],
      'no-charge': ['3', 'NOC', 'NO', 'NO CHARGE', 'NO-CHARGE'],
      dispute: ['4', 'DIS', 'DISPUTE'],
      voided: ['6', 'VOIDED', 'VOIDED TRIP'],
    },
    otherwise: 'unknown',
  },
  store_and_fwd_flag: { spellings: { N: ['N', '0', 'FALSE', 'NO'], Y: ['Y', '1', 'TRUE', 'YES'] } },
  rate_code: {
    spellings: {
      1: ['STANDARD RATE'],
      2: ['JFK'],
      3: ['NEWARK'],
      4: ['NASSAU OR WESTCHESTER'],
      5: ['NEGOTIATED', 'NEGOTIATED FARE'],
      6: ['GROUP RIDE'],
    },
  },
};

export function recode(text: string, { spellings, otherwise }: Codes): string {
  const code = text.trim().replace(/\.0+$/, '').toUpperCase();
  return (
    code && (Object.keys(spellings).find((value) => spellings[value].includes(code)) ?? otherwise ?? code)
  );
}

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
export function taxiColumn(written: string): { name: string; type: TaxiType } | undefined {
  return KNOWN.get(squashed(written));
}
