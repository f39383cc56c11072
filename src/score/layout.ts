// Lays a source out for one model, so that each column has the type that it had in training. Reads no file.
import type * as z from 'zod';
import { byName, nameKey } from '../model/values/names.js';
import type { Shard } from '../read/files/types.js';
import type { ShardProfile } from '../read/formats/types.js';
import { type Source, sourceSchema } from '../read/source.js';
import { bindProjection } from '../read/sql/projection.js';
import { asWritten, type SourceTable } from '../read/table.js';
import { type DeclaredType, SQL_TYPES } from '../read/typing/column-types.js';
import { resolveLayout, warningsAbout } from '../read/typing/layout.js';
import { withTaxiInputs } from '../read/typing/taxi.js';
import type { Column, TableLayout } from '../read/typing/types.js';
import type { Warning } from '../support/warning.js';
import { type Input, requireInputs } from './inputs.js';
import type { PreparedModel } from './prepare.js';

/** Scoring drops no row, so it has no window. The schema is the model's. */
export const scoringSourceSchema = sourceSchema.omit({
  schema: true,
  from: true,
  to: true,
  timeColumn: true,
});

export type ScoringSource = z.infer<typeof scoringSourceSchema>;

export interface ScoringLayout {
  /** As the model sees the rows. */
  table: SourceTable;
  /** As they are copied to the output. */
  own: TableLayout;
  warnings: Warning[];
}

type Types = NonNullable<Source['types']>;

/** What to list and profile. A spelling of "missing" that training was told of still means missing. */
export function sourceFor({ file, inputs, conventions }: PreparedModel, source: ScoringSource): Source {
  const nullValues = [...(conventions.nullValues ?? []), ...(source.nullValues ?? [])];
  return {
    ...source,
    schema: file.input.schema,
    scoredColumns: inputs.map(({ name, kind }) => ({ name, kind })) as never,
    ...(nullValues.length > 0 && { nullValues }),
  };
}

/** Throws if the model cannot score the source. `source` is from `sourceFor`. */
export async function layOut(
  model: PreparedModel,
  source: Source,
  shards: Shard[],
  profiles: ShardProfile[],
): Promise<ScoringLayout> {
  const { file, inputs } = model;
  const tableOf = (options: Source): SourceTable => ({
    ...resolveLayout(shards, profiles, options, inputs),
    source: options,
    shards,
    profiles,
  });
  const found = withConventions(model, source, tableOf);
  requireInputs(file, inputs, found.unsupplied, () =>
    profiles.flatMap(({ fields }) => fields.map(({ name }) => name)),
  );
  const table = withTrainingTypes(inputs, found, tableOf);
  await bindProjection(table.columns, model.projection);

  // A code such as NA or 12 is text to the model, so it is copied as text.
  const texts = table.plans.some(({ format }) => format === 'parquet')
    ? []
    : inputs.filter(({ kind }) => kind === 'text').map(({ name }) => [name, 'text']);
  const types = { ...Object.fromEntries(texts), ...source.types };
  const names = inputs.map(({ name }) => name);
  return {
    table,
    own: asWritten({ ...table, source: { ...table.source, types } }),
    warnings: warningsAbout(table, source.schema ? [...withTaxiInputs(names)] : names),
  };
}

/** Training's decimal mark and order of dates apply, unless the source reads better without them. */
function withConventions(
  { inputs, conventions: { decimal, dateFormat } }: PreparedModel,
  source: Source,
  tableOf: (source: Source) => SourceTable,
): SourceTable {
  const plain = tableOf(source);
  if (!decimal && !dateFormat) return plain;
  const trained = tableOf({
    ...source,
    decimal: source.decimal ?? decimal,
    dateFormat: source.dateFormat ?? dateFormat,
  });
  const unread = ({ columns }: SourceTable): number => {
    const named = byName(inputs);
    return columns.filter(
      ({ name, kind, problem }) => named.has(nameKey(name)) && (problem || kind === 'text'),
    ).length;
  };
  return unread(trained) <= unread(plain) ? trained : plain;
}

/** Each column that has drifted takes the first of its choices that its values fit. */
function withTrainingTypes(
  inputs: Input[],
  found: SourceTable,
  tableOf: (source: Source) => SourceTable,
): SourceTable {
  const columns = byName(found.columns);
  const stated = new Set(Object.keys(found.source.types ?? {}).map(nameKey));
  const hasParquet = found.plans.some(({ format }) => format === 'parquet');
  const choices = new Map(
    inputs
      .filter(({ name }) => !stated.has(nameKey(name)))
      .map((input) => [
        input.name,
        choicesFor(input, columns.get(nameKey(input.name)) as Column, hasParquet),
      ]),
  );
  for (;;) {
    const types: Types = Object.fromEntries(
      [...choices].flatMap(([name, [type]]) => (type ? [[name, type]] : [])),
    );
    if (Object.keys(types).length === 0) return found;
    const table = tableOf({ ...found.source, types: { ...types, ...found.source.types } });
    const now = byName(table.columns);
    const unfit = [...choices].filter(([name, left]) => left.length > 1 && now.get(nameKey(name))?.problem);
    if (unfit.length === 0) return table;
    for (const [, left] of unfit) left.shift();
  }
}

/** `undefined` leaves the column as it was found. If the last choice fails too, its error names the value. */
function choicesFor(
  { type, mustBeWhole }: Input,
  found: Column,
  hasParquet: boolean,
): (DeclaredType | undefined)[] {
  if (type === undefined) return [];
  if (type === 'date' || type === 'time') {
    // Dates differ by days, and times by an interval.
    const isSame = found.kind === 'time' && (found.type === SQL_TYPES.date) === (type === 'date');
    return isSame ? [] : [type];
  }
  if (found.kind === type) return [];
  if (mustBeWhole) return ['integer'];
  // Whether a parquet column holds only whole numbers is not known until it is read.
  const first = type === 'integer' && hasParquet ? 'number' : type;
  return [first, found.kind === 'text' ? 'number' : undefined];
}
