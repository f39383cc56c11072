// The spec's other tables, and the targets that are made from them.

import * as z from 'zod';
import { RELATED_LIMITS } from '../model/related.js';
import { nameKey } from '../model/values/names.js';
import { sourceSchema, splitSecret } from '../source/source.js';
import { suggest } from '../support/suggest.js';
import { type Fields, isFields } from './issues.js';
import { LIMITS } from './limits.js';
import { DURATION } from './names.js';

const column = z.string().min(1).max(500);
const MOST_KEY_COLUMNS = 8;

/** Where a related table is, and how to read it. All its rows are read, so it has no window. */
export const placeSchema = sourceSchema.omit({ schema: true, from: true, to: true, timeColumn: true });

export type Place = z.infer<typeof placeSchema>;

const tableName = z
  .string()
  .regex(
    /^[\p{L}_][\p{L}\p{N}_ .-]{0,59}$/u,
    'Name a table with at most 60 letters, digits and underscores.',
  );

const lookupFields = placeSchema.extend({
  on: z
    .union([column, z.array(column).min(1).max(MOST_KEY_COLUMNS), z.record(column, column)])
    .describe('The key: a column that both tables have, a list of them, or { ours: theirs }.'),
  exclude: z.array(column).max(4096).optional().describe('Columns of this table to leave out.'),
});

export type RelatedTable = z.infer<typeof lookupFields> & {
  time?: string;
  related?: Record<string, RelatedTable>;
};

type Tables = Record<string, RelatedTable>;

function lookups(depth: number): z.ZodOptional<z.ZodType<Tables, Tables>> {
  const table =
    depth < RELATED_LIMITS.depth ? lookupFields.extend({ related: lookups(depth + 1) }) : lookupFields;
  return z.record(tableName, table).optional().describe('Tables in which each of its rows is looked up.');
}

export const relatedSchema = z
  .record(
    tableName,
    lookupFields.extend({
      time: column
        .optional()
        .describe(
          "When each row happened. With it, a key's earlier rows are summarised. Without, one is looked up.",
        ),
      related: lookups(2),
    }),
  )
  .describe('Other tables to learn from, by name.');

export const outcomesSchema = z
  .record(
    column,
    z.strictObject({
      table: tableName.describe('The related table whose later rows decide it.'),
      within: z
        .union([z.number().gt(0), z.string().regex(DURATION, 'Write a duration such as 12h or 90d.')])
        .describe('How far ahead to look.'),
      value: z
        .string()
        .trim()
        .min(1)
        .max(LIMITS.expressionLength)
        .describe('SQL over those rows, such as count(*) > 0 or sum(amount).'),
    }),
  )
  .describe('Targets made from what happens next. Without asOf, past dates are picked for each row.');

/** The name of the column of dates that are picked for outcomes. */
export const PICKED_AS_OF = 'as_of';

export const keyPairs = ({ on }: RelatedTable): [string, string][] =>
  typeof on === 'string' || Array.isArray(on) ? [on].flat().map((name) => [name, name]) : Object.entries(on);

export interface NamedTable {
  name: string;
  /** Where the spec has it, such as `related.orders.related.products`. */
  field: string;
  table: RelatedTable;
}

/** Every related table, each before its own lookups. */
export function relatedTables(related: RelatedTable['related'] = {}, parent = ''): NamedTable[] {
  return Object.entries(related).flatMap(([name, table]) => {
    const field = `${parent}related.${name}`;
    return [{ name, field, table }, ...relatedTables(table.related, `${field}.`)];
  });
}

export const placeOf = ({ on: _, time: __, exclude: ___, related: ____, ...place }: RelatedTable): Place =>
  place;

interface Placed extends Pick<RelatedTable, 'related'> {
  source: { path: string };
}

/** The source and each related table, under the field that names it. */
export const placesOf = <S extends Placed>({
  source,
  related,
}: S): { field: string; place: S['source'] | Place }[] => [
  { field: 'source', place: source },
  ...relatedTables(related).map(({ field, table }) => ({ field, place: placeOf(table) })),
];

/** The same spec, with the path of its source and of each related table changed. It need not have been checked. */
export function withPaths<S extends object>(spec: S, change: (path: string) => string): S {
  const moved = (path: unknown): unknown => (typeof path === 'string' ? change(path) : path);
  const withTables = (owner: Fields): Fields => {
    if (!isFields(owner.related)) return owner;
    const tables = Object.entries(owner.related).map(([name, table]) => [name, placed(table)]);
    return { ...owner, related: Object.fromEntries(tables) };
  };
  const placed = (table: unknown): unknown =>
    isFields(table) ? { ...withTables(table), path: moved(table.path) } : moved(table);
  const { source } = spec as Fields;
  return { ...withTables(spec as Fields), ...(source !== undefined && { source: placed(source) }) } as S;
}

/** Takes the SAS tokens off a spec's URLs, so that it can be stored. */
export const splitSecrets = <S extends Placed>(spec: S): { spec: S; signedUrls: string[] } => ({
  spec: withPaths(spec, (path) => splitSecret(path).path),
  signedUrls: placesOf(spec).flatMap(({ place }) => splitSecret(place.path).signedUrl ?? []),
});

export const hasRelated = ({ related = {} }: Pick<RelatedTable, 'related'>): boolean =>
  Object.keys(related).length > 0;

interface Stated extends Pick<RelatedTable, 'related'> {
  asOf?: string;
  outcomes?: z.infer<typeof outcomesSchema>;
  derive: Record<string, string>;
}

/** The rules that span `related`, `asOf` and `outcomes`. */
export function checkRelated(
  { related = {}, asOf, outcomes = {}, derive }: Stated,
  report: (field: string, message: string) => void,
): void {
  const tables = relatedTables(related);
  if (tables.length > RELATED_LIMITS.tables)
    report('related', `must have at most ${RELATED_LIMITS.tables} tables.`);
  tables.forEach(({ name, field, table }, at) => {
    if (tables.slice(0, at).some((other) => nameKey(other.name) === nameKey(name)))
      report(field, 'has the name of another related table. Give each its own.');
    const keys = keyPairs(table).length;
    if (keys === 0 || keys > MOST_KEY_COLUMNS)
      report(`${field}.on`, `must name 1 to ${MOST_KEY_COLUMNS} columns.`);
    if (table.time && !asOf && Object.keys(outcomes).length === 0)
      report(
        `${field}.time`,
        "needs to know when each row's prediction is made. Name that column with asOf, or have dates picked with outcomes.",
      );
  });
  if (Object.keys(outcomes).length > RELATED_LIMITS.tables)
    report('outcomes', `must have at most ${RELATED_LIMITS.tables} outcomes.`);
  for (const [name, { table, within }] of Object.entries(outcomes)) {
    const timed = Object.keys(related).filter((each) => related[each].time);
    if (!timed.includes(table))
      report(
        `outcomes.${name}.table`,
        `must be a related table that has a time. ${timed.length > 0 ? suggest(table, timed) : 'There is none.'}`,
      );
    if (Number.parseFloat(String(within)) === 0) report(`outcomes.${name}.within`, 'must be above 0.');
    if (Object.keys(derive).some((each) => nameKey(each) === nameKey(name)))
      report(`outcomes.${name}`, 'is also the name of a derived column. Rename one.');
  }
}

/** The tables of a run's spec, for scoring. A version that the run was pinned to is dropped, or they would never move on. */
export const placesIn = ({ related }: Pick<RelatedTable, 'related'> = {}): Map<string, Place> =>
  new Map(relatedTables(related).map(({ name, table }) => [name, { ...placeOf(table), version: undefined }]));
