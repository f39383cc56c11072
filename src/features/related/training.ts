// A spec's related tables and outcomes, joined to its source.

import { allLinks, type Link, ownKeys } from '../../model/related.js';
import { byName, nameKey } from '../../model/values/names.js';
import { keyPairs, type RelatedTable } from '../../spec/related.js';
import type { Spec } from '../../spec/schema.js';
import { durationSeconds } from '../../spec/splits.js';
import { badSpec, fieldError } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';
import type { When } from './answer.js';
import { mostSummaries } from './choose.js';
import { checkWindows, datesFor, pickedColumn, spanOf } from './dates.js';
import { type Join, type Joined, joinTables, type Linked } from './join.js';
import { mismatchInWords } from './matches.js';
import { lateDates, noteOnDates, notesOn, warningsOn } from './notes.js';
import { partsOfOutcome } from './outcomes.js';
import { type Rounds, rowsOf, type Table } from './rounds.js';
import { askersOf, checkIsTime, columnNamed, type Wanted } from './wanted.js';
import { mostDates } from './windows.js';

type Stated = Pick<Spec, 'related' | 'outcomes' | 'asOf' | 'derive'>;

/** What the rest of a run needs to know of the join. */
export interface Relations {
  asOf?: string;
  /** The longest window of an outcome. */
  gap: number;
  /** Each outcome, as SQL over `future`. */
  derive: Record<string, string>;
  /** The columns that were made from later rows, and may never be features. */
  future: string[];
  /** The columns that are no features unless the spec names them. */
  reserved: { column: string; why: string }[];
  links: Linked[];
  notes: string[];
  warnings: Warning[];
}

function wantedOf(related: RelatedTable['related'] = {}, tables: Map<string, Table>, parent = ''): Wanted[] {
  return Object.entries(related).map(([name, stated]) => {
    const [field, table] = [`${parent}related.${name}`, tables.get(name) as Table];
    if (rowsOf(table.plans) === 0)
      throw fieldError('no-rows', `${field}.path`, `${stated.path} has no rows.`);
    const { time, exclude } = stated;
    return {
      name,
      field,
      table,
      on: keyPairs(stated),
      time,
      exclude,
      related: wantedOf(stated.related, tables, `${field}.`),
    };
  });
}

/** About how many columns it has to summarise, with those of its lookups. */
const widthOf = (link: Wanted): number =>
  Math.max(
    1,
    allLinks([link]).reduce((sum, { table, on }) => sum + table.columns.length - on.length, -1),
  );

function refuseNoMatch({ field, link, found }: Linked): void {
  if (found.matched === 0)
    throw fieldError(
      'no-match',
      `${field}.on`,
      `no row finds its key in ${link.name}. ${mismatchInWords(found)}`,
    );
  if (found.withEarlier === 0) {
    const problem = `no row of ${link.name} comes before the asOf of a row with its key, so there is nothing to summarise.`;
    throw fieldError('no-match', `${field}.time`, `${problem} Check both columns.`);
  }
}

/**
 * `tables` has each related table by name.
 * `inService` has the links of models that are to be scored on the same rows.
 * With `onlyOutcomes`, as for an evaluation, no column is summarised.
 */
export async function* joinForTraining(
  spec: Stated,
  source: Table,
  tables: Map<string, Table>,
  { inService = [], onlyOutcomes }: { inService?: Link[]; onlyOutcomes?: When } = {},
): Rounds<{ joined: Joined; relations: Relations }> {
  if (rowsOf(source.plans) === 0) throw fieldError('no-rows', 'source.path', 'has no rows. Check the path.');
  const stated = wantedOf(spec.related, tables);
  const inAllTables = stated.reduce((sum, link) => sum + (link.time ? widthOf(link) : 0), 0);
  const links = stated.map((link) => ({
    ...link,
    most: mostSummaries(widthOf(link), inAllTables),
    readsNothing: Boolean(onlyOutcomes),
    also: inService.flatMap(({ name, time, summaries }) =>
      name === link.name && time && link.time ? summaries : [],
    ),
  }));
  const keys = ownKeys(links);
  const askers = await askersOf(source, spec.derive, spec.asOf ? [...keys, spec.asOf] : keys);
  const outcomes = Object.entries(spec.outcomes ?? {}).map(([name, { table, within, value }]) => ({
    name,
    table,
    field: `outcomes.${name}.value`,
    ...partsOfOutcome(name, value, durationSeconds(within)),
  }));
  const taken = outcomes.find(({ name }) => byName(source.columns).has(nameKey(name)));
  if (taken) throw badSpec(`outcomes.${taken.name}`, 'is also a column of the source. Give it another name.');
  checkWindows(spec, tables);
  const gap = Math.max(0, ...outcomes.map(({ summaries }) => summaries[0].ahead as number));
  const entities = rowsOf(source.plans);
  const picksDates = outcomes.length > 0 && !spec.asOf;
  if (spec.asOf) askers.asOf = columnNamed(askers.columns, spec.asOf, 'asOf', 'the source');
  if (picksDates)
    Object.assign(askers, { asOf: pickedColumn(spec, askers.columns), copies: mostDates(entities) });
  if (askers.asOf) checkIsTime(askers.asOf, 'asOf');

  const when: Join['when'] = (prepared) =>
    picksDates ? datesFor(prepared, gap, entities) : { ...onlyOutcomes };
  const joined = yield* joinTables({ askers, links, outcomes, when, check: refuseNoMatch }, spanOf);
  const linked = allLinks(joined.links);
  const decides = ({ link }: Linked): boolean => outcomes.some(({ table }) => table === link.name);
  // The windows of one entity's rows overlap, so the mean target of its other rows would hold its own future.
  const entity = gap > 0 ? entityKeys(joined) : [];
  const late = lateDates(joined);
  const reserved = [
    ...entity.map((column) => ({ column, why: 'a key, whose history the summaries give' })),
    ...joined.links.flatMap(({ spare }) =>
      spare.map((column) => ({ column, why: 'made for the model in service' })),
    ),
    ...late,
  ];
  const leftOut = late.map(({ column, why }) => ({
    code: 'later-dates',
    message: `"${column}" is not used, as it is ${why}. If it was known in advance, give it the role time under roles.`,
  }));
  return {
    joined,
    relations: {
      asOf: askers.asOf?.name,
      gap,
      derive: Object.fromEntries(outcomes.map(({ name, sql }) => [name, sql])),
      future: outcomes.flatMap(({ summaries }) => summaries.map(({ name }) => name)),
      reserved,
      links: joined.links,
      notes: [...linked.flatMap(notesOn), ...noteOnDates(joined)],
      warnings: [...linked.flatMap((each) => warningsOn(each, decides(each))), ...leftOut],
    },
  };
}

/** The source's columns by which it has a history in some table. */
export const entityKeys = ({ links = [] }: { links?: Linked[] } = {}): string[] =>
  ownKeys(links.flatMap(({ link }) => (link.time ? link : [])));
