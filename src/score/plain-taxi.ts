// The taxi schema for plain values, without SQL. It must agree with data/taxi.ts, and a test holds it to that.
import { taxiColumn } from '../read/typing/taxi.js';

/** Null is missing. Undefined is not plain, and sends the rows to the full reader. */
export type Plain = string | number | boolean | null | undefined;

const WALL_TIME = /^((?:19|20)\d\d-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.000)?Z?$/;

/** Only the usual spellings. */
const CODES: Record<string, Record<string, string>> = {
  vendor_id: { 1: 'CMT', 2: 'VTS', CMT: 'CMT', VTS: 'VTS' },
  payment_type: {
    1: 'card',
    2: 'cash',
    3: 'no-charge',
    4: 'dispute',
    CRD: 'card',
    CSH: 'cash',
    card: 'card',
    cash: 'cash',
  },
  store_and_fwd_flag: { N: 'N', Y: 'Y' },
  traffic_time: { Night: 'Night', AMRush: 'AMRush', Afternoon: 'Afternoon', PMRush: 'PMRush' },
};

function trafficTime(hour: number): string {
  if (hour <= 6 || hour >= 20) return 'Night';
  if (hour <= 10) return 'AMRush';
  return hour <= 15 ? 'Afternoon' : 'PMRush';
}

/** What each is computed from, and how. Times are seconds since 1970. */
const RULES = new Map<string, [string[], (...values: number[]) => Plain]>([
  ['pickup_hour', [['pickup_datetime'], (time) => new Date(time * 1000).getUTCHours()]],
  ['weekday', [['pickup_datetime'], (time) => (new Date(time * 1000).getUTCDay() + 6) % 7]],
  ['trip_time_in_secs', [['pickup_datetime', 'dropoff_datetime'], (pickup, dropoff) => dropoff - pickup]],
  ['traffic_time', [['pickup_hour'], trafficTime]],
]);

/** JavaScript's trigonometry differs from DuckDB's in the last bit, and the others are seldom features. */
export const NEEDS_SQL = ['direct_distance', 'pickup_week', 'tipped'];

function secondsOf(value: unknown): Plain {
  const [, day, clock] = (typeof value === 'string' && WALL_TIME.exec(value)) || [];
  const time = new Date(`${day}T${clock}Z`);
  // A date such as 30 February would roll over.
  return time.toJSON()?.startsWith(`${day}T${clock}`) ? time.getTime() / 1000 : undefined;
}

function stored(name: string, value: unknown): Plain {
  if (value === null || value === undefined) return null;
  const type = taxiColumn(name)?.type;
  if (type === 'time') return secondsOf(value);
  if (type === 'text') {
    const isCode =
      (typeof value === 'string' || typeof value === 'number') && Object.hasOwn(CODES[name] ?? {}, value);
    return isCode ? CODES[name][value] : undefined;
  }
  const fits = type === 'integer' ? Number.isSafeInteger(value) : Number.isFinite(value);
  return fits ? (value as number) : undefined;
}

/** A column of the schema for one row. `cell` gives the row's own values, by the schema's names. */
export function taxiValue(name: string, cell: (name: string) => unknown): Plain {
  const own = stored(name, cell(name));
  const [uses, compute] = RULES.get(name) ?? [];
  if (!uses || !compute || own === undefined) return own;
  const values = uses.map((input) => taxiValue(input, cell));
  if (values.includes(undefined)) return undefined;
  return values.includes(null) ? own : compute(...(values as number[]));
}
