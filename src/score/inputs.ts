// The source columns that a model needs, and how training read them.

import * as z from 'zod';
import { columnsOfEncoders } from '../model/encoders/index.js';
import { encodersOf, type ModelFile } from '../model/model.js';
import { byName, nameKey } from '../model/values/names.js';
import type { Projection } from '../read/scan/types.js';
import { type Source, sourceSchema } from '../read/source.js';
import { checkExpression } from '../read/sql/expressions.js';
import { pruneProjection } from '../read/sql/projection.js';
import { type DeclaredType, SQL_TYPES } from '../read/typing/column-types.js';
import { withTaxiInputs, withTaxiResults } from '../read/typing/taxi.js';
import type { ExpectedColumn } from '../read/typing/types.js';
import { InputError } from '../support/errors.js';

export interface Input extends ExpectedColumn {
  /** Its type in training. Absent for text, and for a column that is only a category, where any value will do. */
  type?: DeclaredType;
  /** True when a derivation would treat 3 and 3.0 differently, so that a fraction cannot be taken. */
  mustBeWhole: boolean;
}

export type Conventions = Pick<Source, 'decimal' | 'dateFormat' | 'nullValues'>;

/** Whole-number division, and the ways to make text or a date of a number. */
const TELLS_WHOLE_NUMBERS =
  /\/\/|\|\||\b(?:concat(?:_ws)?|make_\w+)\s*\(|(?:::|\bas)\s*(?:varchar|text|string)\b/i;

const LISTED_COLUMNS = 30;

const trainingSpec = z.object({
  source: z.object(sourceSchema.pick({ decimal: true, dateFormat: true, nullValues: true }).shape),
});

export async function inputsOf(model: ModelFile, projection: Projection): Promise<Input[]> {
  const { projection: pruned, names } = await pruneProjection(projection);
  const computedWith = new Set(columnsOfEncoders(encodersOf(model)).numeric.map(nameKey));
  const whole = new Set<string>();
  for (const sql of Object.values(pruned.derive)) {
    for (const column of (await checkExpression(sql)).columns) {
      computedWith.add(nameKey(column));
      if (TELLS_WHOLE_NUMBERS.test(sql)) whole.add(nameKey(column));
    }
  }
  const needed = new Set(names.map(nameKey));
  return [...byName(model.input.columns)]
    .filter(([key]) => needed.has(key))
    .map(([key, { name, kind, type }]) => {
      const isTyped = computedWith.has(key) && kind !== 'text' && kind !== 'other';
      return {
        name,
        kind,
        type: isTyped ? (type === SQL_TYPES.date ? 'date' : kind) : undefined,
        mustBeWhole: kind === 'integer' && whole.has(key),
      };
    });
}

/** How the training source spelt numbers, dates and missing values, where its spec said so. */
export function conventionsOf(model: ModelFile): Conventions {
  return trainingSpec.safeParse(model.lineage.spec).data?.source ?? {};
}

/** Throws if the model needs any of the `unsupplied` columns. `present` gives the names that the input does have. */
export function requireInputs(
  model: ModelFile,
  inputs: Input[],
  unsupplied: string[],
  present: () => string[],
): void {
  const absent = new Set(unsupplied.map(nameKey));
  const missing = inputs.filter(({ name }) => absent.has(nameKey(name))).map(({ name }) => name);
  if (missing.length === 0) return;
  const described = missing.map((name) => {
    const origins = model.input.schema ? taxiOrigins(name) : [];
    return origins.length > 0 ? `"${name}" (or ${origins.join(', ')} to compute it from)` : `"${name}"`;
  });
  const names = [...new Set(present())];
  const has = `${names.slice(0, LISTED_COLUMNS).join(', ') || 'none'}${names.length > LISTED_COLUMNS ? ' and more' : ''}`;
  throw new InputError(
    'missing-column',
    `Model "${model.name}" needs ${described.join(', ')}, which the input does not have. ` +
      `Add or rename ${missing.length > 1 ? 'these columns' : 'the column'}; values may be empty. The input's columns: ${has}.`,
  );
}

function taxiOrigins(name: string): string[] {
  const inputs = [...withTaxiInputs([name])].filter((input) => input !== name);
  const isComputed = (input: string): boolean =>
    withTaxiResults(inputs.filter((other) => other !== input)).has(input);
  return inputs.filter((input) => !isComputed(input));
}
