// Two looks at a related table that has a time: at its first rows, to choose the columns worth dealing, and at the
// whole histories of one bucket, to choose windows and summaries.

import { quantile } from '../../columns/distribution.js';
import { storableLevels } from '../../columns/personal.js';
import type { Tidying } from '../../columns/tidying.js';
import type { Link } from '../../model/related.js';
import { withScratch } from '../../source/files/open.js';
import type { ShardPlan } from '../../source/typing/types.js';
import { describeColumns } from '../../spec/column-facts.js';
import { type ColumnFacts, inferRoles, type Role, roleByType } from '../../spec/infer.js';
import { DAY_SECONDS } from '../../support/wall-time.js';
import { partsOf } from '../../table/scan/parts.js';
import type { Vector } from '../batches.js';
import { type Dealt, type Done, readBucket } from '../buckets.js';
import type { ColumnTraits } from './choose.js';
import { newestOf } from './deal.js';
import { eventsOf, type Read, type Taken } from './events.js';
import { before, type Histories } from './histories.js';
import { mendingOf, tidyingsIn } from './mending.js';
import { asView, type JobKind, rowsOf, sliceOf, type Table } from './rounds.js';
import { valuesOf } from './sweep.js';
import { windowsFor } from './windows.js';

const PEEKED = { rows: 50_000, shards: 50 };
const LEVELS = { most: 6, leastShare: 0.02, majorShare: 0.2 };

function readOf(facts: ColumnFacts, inferred: Role): Read | { column: string; why: string } {
  const { name: column, kind, present, distinct } = facts;
  // A column may have been added after the first rows were written.
  const role = present === 0 ? roleByType(facts) : inferred;
  if (role.role === 'unused') return { column, why: role.why };
  if (role.role === 'numeric' || kind === 'boolean') return { column };
  return distinct > 100 && 2 * distinct > present
    ? { column, why: 'seldom repeats' }
    : { column, isCategory: true };
}

export function firstShards(plans: ShardPlan[]): ShardPlan[] {
  const first: ShardPlan[] = [];
  for (const plan of plans.filter(({ rows }) => rows > 0).slice(0, PEEKED.shards))
    if (rowsOf(first) < PEEKED.rows) first.push(sliceOf(plan, 0, PEEKED.rows - rowsOf(first)).plan);
  return first;
}

export const PEEK: JobKind<null, Table, ReturnType<typeof readOf>[]> = {
  name: 'peek',
  async run(_, table, { access }) {
    return withScratch(access, async (scratch) => {
      const plans: ShardPlan[] = [];
      // Of a text file, only the first part is staged.
      for (const plan of table.plans) {
        for await (const part of partsOf(plan, access, scratch)) {
          plans.push({ ...plan, parts: [part] });
          break;
        }
      }
      const { facts } = await describeColumns(asView({ ...table, plans }), access);
      return inferRoles(facts).map((role, at) => readOf(facts[at], role));
    });
  },
};

export interface Studied {
  clock: Link['clock'];
  windows: number[];
  columns: ColumnTraits[];
  tidyings: Tidying[];
  /** When the table begins, leaving aside a few stray rows. */
  start: number;
  /** The latest time before some stray ones, such as 2099, if there are any. */
  beforeStrays?: number;
}

/** Undefined for a column that has one value in every row. */
function traitsOf(read: Read, vector: Vector, { order, starts }: Histories): ColumnTraits | undefined {
  const dictionary = 'codes' in vector ? vector.dictionary : [];
  const values = valuesOf(vector, order);
  const counts = dictionary.map((level) => ({ level, rows: 0, keys: 0, lastKey: -1 }));
  let [varies, changes, missing, sum, squares] = [false, false, 0, 0, 0];
  for (let history = 0; history + 1 < starts.length; history++) {
    for (let at = starts[history]; at < starts[history + 1]; at++) {
      const value = values[at];
      varies ||= !Object.is(value, values[0]);
      changes ||= !Object.is(value, values[starts[history]]);
      if (Number.isNaN(value)) missing++;
      else if (dictionary.length > 0) {
        const count = counts[value];
        count.rows++;
        count.keys += Number(count.lastKey !== history);
        count.lastKey = history;
      } else {
        sum += value;
        squares += value ** 2;
      }
    }
  }
  const common = counts
    .filter(({ rows }) => rows >= LEVELS.leastShare * order.length)
    .sort((a, b) => b.rows - a.rows || (a.level < b.level ? -1 : 1));
  // A level is named in the model, so it must be that of several keys and not only of several rows.
  const levels = storableLevels(common.map(({ level, keys }) => ({ level, rows: keys })));
  const hasGaps = missing >= LEVELS.leastShare * order.length;
  // Of two levels, one's share tells the other's.
  const most = dictionary.length === 2 && !hasGaps ? 1 : LEVELS.most;
  const kept = common.filter(({ level }) => levels.includes(level)).slice(0, most);
  const [major, minor] = [true, false].map((isMajor) =>
    kept.flatMap(({ level, rows }) => (rows >= LEVELS.majorShare * order.length === isMajor ? level : [])),
  );
  // The standard deviation is above three quarters of the mean.
  const isAmount = squares * (order.length - missing) > (1 + 0.75 ** 2) * sum ** 2;
  return varies
    ? { ...read, isCategory: 'codes' in vector, changes, hasGaps, isAmount, major, minor }
    : undefined;
}

/** The usual gap between two times of a key, and how long the longer histories are at the key's end or later. */
function paceOf({ starts, times }: Histories): { gap: number; reach: number } {
  const [gaps, lengths]: number[][] = [[], []];
  for (let history = 0; history + 1 < starts.length; history++) {
    const [first, last] = [starts[history], starts[history + 1] - 1];
    for (let at = first; at < last; at++) if (times[at + 1] > times[at]) gaps.push(times[at + 1] - times[at]);
    if (last > first && times[last] > times[first]) lengths.push(times[last] - times[first]);
  }
  const at = (values: number[], share: number): number => quantile(Float64Array.from(values).sort(), share);
  return gaps.length === 0 ? { gap: 0, reach: 0 } : { gap: at(gaps, 0.5), reach: at(lengths, 0.95) };
}

/** Strays are the last hundredth of the times at most, and come after a silence half as long as all the rest. */
function spanOf(sorted: Float64Array): Pick<Studied, 'start' | 'beforeStrays'> {
  const start = sorted[Math.floor(sorted.length / 100)] ?? 0;
  const last = Math.max(1, Math.floor(0.99 * sorted.length));
  const silence = sorted.findIndex(
    (time, at) =>
      at >= last && sorted[at - 1] > start && time - sorted[at - 1] > (sorted[at - 1] - start) / 2,
  );
  return { start, beforeStrays: silence > 0 ? sorted[silence - 1] : undefined };
}

interface Study {
  taken: Taken;
  /** The columns to find the traits of. */
  reads: Read[];
  /** The columns whose codes and spellings may be mended. */
  tidiable: string[];
  deals: Done<Dealt>[];
  /** The latest moment that any row asks about. What came later has no say in the features. */
  until?: number;
  isNumbers: boolean;
}

export const STUDY: JobKind<Study, number, Studied> = {
  name: 'study',
  async run({ taken, reads, tidiable, deals, until = Infinity, isNumbers }, bucket, { shelf }) {
    const events = eventsOf(await readBucket(shelf, deals, bucket), taken);
    const histories = before(events.histories, until);
    const { times } = histories;
    const clock = isNumbers
      ? 'numbers'
      : times.every((time) => time % DAY_SECONDS === 0)
        ? 'days'
        : 'seconds';
    const span = spanOf(events.histories.times.toSorted());
    const { gap, reach } = paceOf(histories);
    const tidyings = tidyingsIn(
      reads.flatMap((read) =>
        tidiable.includes(read.column) ? [[read.column, events.vectorOf(read) as Vector]] : [],
      ),
      histories.order,
    );
    const mended = reads.map((read) => ({ ...read, ...mendingOf(tidyings, read.column) }));
    return {
      clock,
      tidyings,
      // Where no key has two times, recency is all that there is to tell.
      windows: windowsFor(gap, reach || newestOf(times) - span.start, clock),
      columns: mended.flatMap((read) => traitsOf(read, events.vectorOf(read) as Vector, histories) ?? []),
      ...span,
    };
  },
};
