// Where a model's related tables are when it scores, and the moment that rows ask about. The model file says neither.

import * as z from 'zod';
import type { RelatedSource } from '../../features/related/sources.js';
import { allLinks, type Link } from '../../model/related.js';
import type { Need } from '../../model/rows/needs.js';
import { readValues } from '../../model/rows/read-values.js';
import { numberOf } from '../../model/values/convert.js';
import { byName, nameKey } from '../../model/values/names.js';
import { SQL_TYPES } from '../../source/typing/column-types.js';
import { parseAs } from '../../spec/issues.js';
import { type Place, placeSchema, placesIn } from '../../spec/related.js';
import { fieldError, InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import type { PreparedModel } from '../prepare.js';

export const askingSchema = z.object({
  related: z
    .record(
      z.string(),
      z.preprocess((place) => (typeof place === 'string' ? { path: place } : place), placeSchema),
    )
    .optional()
    .describe("Related tables by name, in place of those that the model's run read."),
  asOf: z
    .union([z.string().max(100), z.number()])
    .optional()
    .describe(
      'When the prediction is made, for rows that do not say. Default: just after the newest related row.',
    ),
});

export type Asking = z.infer<typeof askingSchema>;

export function parseAsking({ related, asOf }: { related?: unknown; asOf?: unknown } = {}): Asking {
  if (related === undefined && asOf === undefined) return {};
  return parseAs('bad-usage', askingSchema, { related, asOf: asOf instanceof Date ? asOf.toJSON() : asOf });
}

/** Refuses a table or a moment that none of the models has a use for, since the caller must have meant another. */
export function checkAsking(models: PreparedModel[], { related = {}, asOf }: Asking): void {
  const [{ file }] = models;
  // A model may have found no use for one of its run's tables, and that is no fault of the caller's.
  const names = models.flatMap((model) => [
    ...placesIn(model.file.lineage.spec).keys(),
    ...linksOf(model).map(({ name }) => name),
  ]);
  const unknown = Object.keys(related).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    const remedy = names.length > 0 ? suggest(unknown, [...new Set(names)]) : 'It reads none.';
    throw fieldError('bad-usage', `related.${unknown}`, `is no related table of "${file.name}". ${remedy}`);
  }
  if (asOf !== undefined && names.length === 0)
    throw fieldError('bad-usage', 'asOf', `is for a model with related tables, and "${file.name}" has none.`);
}

export const linksOf = ({ file }: PreparedModel): Link[] => allLinks(file.input.related?.links);

export function placeFor({ file, places }: PreparedModel, name: string, { related = {} }: Asking): Place {
  const place = Object.hasOwn(related, name) ? related[name] : places?.get(name);
  if (place) return place;
  throw new InputError(
    'missing-related',
    `"${file.name}" needs the related table "${name}", and a model file does not say where that is. ` +
      `Give --related ${name}=SOURCE, or related: { ${name}: SOURCE } from code.`,
  );
}

export function sourceOfLink(
  model: PreparedModel,
  { name, columns, nullValues = [] }: Link,
  asking: Asking,
): RelatedSource {
  const place = placeFor(model, name, asking);
  const spellings = [...new Set([...nullValues, ...(place.nullValues ?? [])])];
  const scoredColumns = columns.map((column) => ({ name: column.name, kind: column.kind }));
  return {
    name,
    field: `related.${name}`,
    source: { ...place, scoredColumns, ...(spellings.length > 0 && { nullValues: spellings }) },
  };
}

/** The related table's columns, each to be read as it was in training. */
export const needsOfLink = (
  { columns, nullValues }: Link,
  { decimal, dateFormat }: Partial<Place> = {},
): Need[] =>
  columns.map((column) => ({
    ...column,
    isComputed: column.kind !== 'text',
    nullValues,
    ...(decimal && { decimal }),
    ...(dateFormat && { dateFormat }),
  }));

/** `asOf` in the numbers of the model's own column, read as a value of that column would be. */
export function momentFor({ file: { input } }: PreparedModel, { asOf }: Asking): number | undefined {
  const name = input.related?.asOf;
  if (asOf === undefined || name === undefined) return undefined;
  const column = byName([...input.columns, ...(input.derived ?? [])]).get(nameKey(name)) as Need;
  const need = {
    ...column,
    isComputed: true,
    type: column.type === SQL_TYPES.date ? SQL_TYPES.time : column.type,
  };
  const [value] = [...readValues([need], [[asOf]], () => 'asOf').values.values()][0];
  if (value === null) throw fieldError('bad-usage', 'asOf', 'is empty. Write a date such as 2024-06-01.');
  return numberOf(value);
}
