// Lays a source out for one model, so that each column has the type that it had in training. Reads no file.

import type * as z from 'zod';
import type { Need } from '../model/rows/needs.js';
import { type Source, sourceSchema } from '../source/source.js';
import { asWritten, type OwnColumns } from '../source/typing/as-written.js';
import { gatherColumns, settleColumns, warningsAbout } from '../source/typing/layout.js';
import { parseAs } from '../spec/issues.js';
import type { Warning } from '../support/warning.js';
import { bindProjection } from '../table/sql/projection.js';
import type { InspectedSource, SourceTable } from '../table/table.js';
import { checkSupplied } from './inputs.js';
import type { PreparedModel } from './prepare.js';

/** Scoring drops no row, so it has no window. The schema is the model's. */
export const scoringSourceSchema = sourceSchema.omit({
  schema: true,
  from: true,
  to: true,
  timeColumn: true,
});

export type ScoringSource = z.infer<typeof scoringSourceSchema>;

/** A path alone, or with its reading options. */
export const parseScoringSource = (input: unknown, field?: string): ScoringSource =>
  parseAs('bad-usage', scoringSourceSchema, typeof input === 'string' ? { path: input } : input, field);

export interface ScoringLayout {
  /** As the model sees the rows. */
  table: SourceTable;
  /** As they are copied to an output of this name or format. */
  ownFor(output: string): OwnColumns;
  warnings: Warning[];
}

/** What to list and profile. A spelling of "missing" that training was told of still means missing. */
export function sourceFor({ file: { input }, inputs }: PreparedModel, source: ScoringSource): Source {
  const nullValues = [...(input.nullValues ?? []), ...(source.nullValues ?? [])];
  return {
    ...source,
    schema: input.schema as Source['schema'],
    scoredColumns: inputs.map(({ name, kind }) => ({ name, kind })),
    ...(nullValues.length > 0 && { nullValues }),
  };
}

/** For rows with their outcomes. Blank lines and totals are passed over, as they are in training. */
export function labelledSource(model: PreparedModel, source: ScoringSource): Source {
  return { ...sourceFor(model, source), scoredColumns: undefined, isLearnt: true };
}

/** The model's stored columns, with the conventions that the caller stated in place of training's. */
export function needsFor({ stored }: PreparedModel, { decimal, dateFormat, nullValues }: Source): Need[] {
  return stored.map((need) => ({
    ...need,
    nullValues,
    ...(decimal && { decimal }),
    ...(dateFormat && { dateFormat }),
  }));
}

/** Throws if the model cannot score the source, which is from `sourceFor`. */
export async function layOut(model: PreparedModel, inspected: InspectedSource): Promise<ScoringLayout> {
  const { source, shards, profiles } = inspected;
  const needs = needsFor(model, source);
  const gathered = gatherColumns(shards, profiles, source, needs);
  const table = { ...settleColumns(gathered, source, needs), ...inspected };
  checkSupplied(
    model,
    table.unsupplied,
    profiles.flatMap(({ fields }) => fields.map(({ name }) => name)),
  );
  await bindProjection([...table.columns, ...model.made], model.projection);
  return {
    table,
    ownFor: (output) => asWritten(gathered, source, needs, /parquet$/i.test(output) ? 'typed' : 'text'),
    warnings: warningsAbout(
      table,
      needs.map(({ name }) => name),
    ),
  };
}
