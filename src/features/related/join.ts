// Adds to a table what its related tables say of each row: deal both by key, sweep each bucket, attach the answers.

import type { Link } from '../../model/related.js';
import { byName, nameKey } from '../../model/values/names.js';
import { narrowPlan } from '../../source/typing/layout.js';
import type { Column, ShardPlan } from '../../source/typing/types.js';
import { badSpec } from '../../support/errors.js';
import type { Projection } from '../../table/scan/types.js';
import { TASK_VALUES } from '../buckets.js';
import type { When } from './answer.js';
import { ATTACH, type Attach, type Lateness, type Stretch } from './attach.js';
import { addUp, type Found } from './matches.js';
import type { OutcomeParts } from './outcomes.js';
import { type Prepared, prepare } from './prepare.js';
import { each, type Rounds, rowsOf, sliceOf, type Table, together } from './rounds.js';
import { SWEEP, type Sweep } from './sweep-job.js';
import type { Askers, Wanted } from './wanted.js';

/** Most values of a joined shard are single floats. */
const STRETCH_VALUES = 2 * TASK_VALUES;

/** A link as it was made. */
export interface Linked extends Pick<Prepared, 'field' | 'studied' | 'leftOut' | 'spare'> {
  link: Omit<Link, 'columns' | 'related'>;
  /** The related table's own columns. */
  columns: Column[];
  found: Found;
  related: Linked[];
}

export interface Join {
  askers: Omit<Askers, 'derive'> & { derive?: Projection['derive'] };
  links: Wanted[];
  outcomes?: (OutcomeParts & { table: string; field: string })[];
  /** Settles when the rows ask, once the tables' times are known. */
  when?(tables: Prepared[]): When & Pick<Attach, 'anyOf'>;
  /** Hears of each link before any shard is written, and may refuse it. */
  check?(linked: Linked, when: When): void;
}

export interface Joined extends Table, When {
  /** The same rows, in one plan for each shard of the source. */
  ofShards: ShardPlan[];
  links: Linked[];
  /** For each date that shows today's value, how many rows have one, and in how many it comes after the row's moment. */
  dated: Map<string, Lateness>;
}

/** The time that a table's outcomes may not run past. */
export type SpanOf = (table: Prepared) => { start: number; end: number };

function slicesOf(plan: ShardPlan, width: number): Omit<Stretch, 'index'>[] {
  const rows = Math.ceil(STRETCH_VALUES / width);
  return Array.from({ length: Math.ceil(plan.rows / rows) }, (_, at) => ({
    ...sliceOf(plan, at * rows, rows),
    identity: at === 0 ? plan.shard.identity : `${plan.shard.identity}+${at}`,
  }));
}

function refuseTakenNames(own: Column[], tables: Prepared[]): void {
  const taken = byName(own);
  for (const { field, columns } of tables) {
    for (const column of columns) {
      if (taken.has(nameKey(column.name)))
        throw badSpec(field, `makes a column "${column.name}", and there is one already. Rename one.`);
      taken.set(nameKey(column.name), column);
    }
  }
}

export async function* joinTables(join: Join, spanOf?: SpanOf): Rounds<Joined> {
  const { links, outcomes = [], check } = join;
  const askers = { derive: {}, ...join.askers };
  async function* withLookups(wanted: Wanted): Rounds<Prepared & { related: Linked[] }> {
    const { table, related = [] } = wanted;
    const inner =
      related.length > 0
        ? yield* joinTables({ askers: { table, columns: table.columns }, links: related, check })
        : { ...table, links: [] };
    const own = outcomes.filter((outcome) => outcome.table === wanted.name);
    return { ...(yield* prepare(wanted, inner, askers, own)), related: inner.links };
  }
  const tables = yield* together(links.map(withLookups));
  refuseTakenNames(askers.columns, tables);

  const { anyOf, ...when } = join.when?.(tables) ?? {};
  const own = askers.table.columns.filter(({ problem }) => !problem);
  const added = tables.flatMap(({ columns }) => columns);
  const width = (own.length + added.length) * (when.dates?.length ?? 1);
  const names = own.map(({ name }) => name);
  const shards = askers.table.plans.map((plan) => slicesOf(narrowPlan(plan, names), width));
  const stretches = shards.flat().map((slice, index): Stretch => ({ ...slice, index }));
  const starts = [0];
  for (const { rows } of stretches.slice(0, -1)) starts.push(starts[starts.length - 1] + rows);
  const sweeps = yield* together(
    tables.map((table) => {
      const { link, events, askers: asking, buckets } = table;
      const sweep: Sweep = { question: link, events, askers: asking, starts, ...when };
      if (spanOf && table.outcomes.length > 0)
        sweep.outcomes = { summaries: table.outcomes, ...spanOf(table) };
      return each(SWEEP, `summarise ${link.name}`, sweep, [...new Array(buckets).keys()]);
    }),
  );
  const linked = tables.map(({ field, link, studied, leftOut, spare, related }, at) => {
    const found = addUp(sweeps[at].map(({ value }) => value));
    return { field, link, studied, leftOut, spare, related, found, columns: links[at].table.columns };
  });
  for (const made of linked) check?.(made, when);

  const made = [...(when.dates ? [askers.asOf as Column] : []), ...added];
  const stored = (columns: Column[]): Column[] => columns.map(({ derivation: _, ...column }) => column);
  const lookedUp = tables.flatMap(({ link, columns }) => (link.time ? [] : columns));
  const isWatched = ({ kind }: Column): boolean => kind === 'time' && askers.asOf?.kind === 'time';
  const watched = [...(when.dates ? own : []), ...lookedUp].filter(isWatched).map(({ name }) => name);
  const attach: Attach = {
    own,
    columns: stored([...own, ...made]),
    // A derived time is not among the stored columns, even if one of them has its name.
    asOf: Object.keys(askers.derive).includes(askers.asOf?.name ?? '') ? undefined : askers.asOf,
    tables: tables.map(({ columns }, at) => ({
      columns,
      sweeps: sweeps[at].map(({ name, value }) => ({ name, value: { stretches: value.stretches } })),
    })),
    anyOf,
    watched,
    ...when,
  };
  const written = yield* each(ATTACH, 'join', attach, stretches);
  const columns = stored([...askers.table.columns, ...made]);
  const plans = written.map(({ value }) => ({ ...value.plan, columns }));
  const left = written.map(({ value }) => ({ ...value.plan, columns: [], supplies: [] }));
  const supplies = attach.columns.map(({ name }, index) => ({ column: name, index }));
  const ofShards = askers.table.plans.map(({ shard }, at): ShardPlan => {
    const joinedFrom = left.splice(0, shards[at].length);
    return { shard, rows: rowsOf(joinedFrom), format: 'parquet', columns, supplies, joinedFrom };
  });
  const total = (at: number, count: keyof Lateness): number =>
    written.reduce((sum, { value }) => sum + (value.dated[at]?.[count] ?? 0), 0);
  const dated = new Map(
    watched.map((name, at) => [name, { rows: total(at, 'rows'), later: total(at, 'later') }]),
  );
  return { columns, plans, ofShards, links: linked, dated, ...when };
}
